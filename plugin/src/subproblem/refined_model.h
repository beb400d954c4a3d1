#ifndef CERES_SIP_SUBPROBLEM_REFINED_MODEL_H_
#define CERES_SIP_SUBPROBLEM_REFINED_MODEL_H_

#include "problem/term.h"
#include "search/ascent.h"

namespace ceres_sip::internal {

// A concave model of g(x, .) around a working point, in the domain's chart:
//
//   ghat = g + max over steps of (d . step - step' L step / 2),   d = d g / d y
//
//   grad_x ghat = grad_x g + (grad_x d)' step
//   hess_x ghat = hess_x g + (grad_x d)' W W' (grad_x d) + O(step)
//
// where W W' is the inverse of L on the directions in which the step is free.
class RefinedModel {
 public:
  struct Step {
    Point step;
    double gain = 0.0;  // ghat - g
    Square free;        // W
  };

  // The published model: L is a constant, in the units of t, and the step ends
  // at the projection of t + d / L onto the set.
  RefinedModel(const Term& term, const Point& t, double width,
               double lipschitz_constant = 0.0);

  // The measured model: L = -hessian on the face that holds the point.
  // Directions in which g bends by less than min_bend are left out. False if
  // none remains.
  bool Measure(const Point& slope, const Square& hessian, double min_bend);

  Step Maximize(const Point& slope) const {
    return lipschitz_constant_ > 0.0 && slope.allFinite() ? Project(slope)
                                                          : Climb(slope);
  }
  // The most columns that W can have.
  int max_num_free() const {
    return static_cast<int>(lipschitz_constant_ > 0.0 ? y_.size()
                                                      : directions_.cols());
  }

  const Point& y() const { return y_; }
  double width() const { return width_; }
  double lipschitz_constant() const { return lipschitz_constant_; }

 private:
  Step Climb(const Point& slope) const;
  Step Project(const Point& slope) const;

  const Domain* domain_;
  Point y_;
  double width_;
  double lipschitz_constant_;
  // step = directions * a with lower <= a <= upper, and step' L step = |a|^2.
  Matrix directions_;
  Point lower_;
  Point upper_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_REFINED_MODEL_H_
