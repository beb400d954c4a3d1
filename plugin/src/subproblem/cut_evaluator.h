#ifndef CERES_SIP_SUBPROBLEM_CUT_EVALUATOR_H_
#define CERES_SIP_SUBPROBLEM_CUT_EVALUATOR_H_

#include <optional>

#include "problem/term_evaluator.h"
#include "subproblem/cut.h"
#include "subproblem/estimates.h"
#include "subproblem/refined_model.h"
#include "subproblem/rotation.h"

namespace ceres_sip::internal {

// Evaluates cuts, in ambient local coordinates, at the host's point. That must
// not move meanwhile. A value is NaN, and a method false, where g is undefined.
class CutEvaluator {
 public:
  CutEvaluator(const Program& program, const Estimates& estimates)
      : estimates_(estimates), evaluator_(program), prober_(program) {}

  // At other values of a term's parameters, until another term is evaluated.
  void Bind(const Term& term, double const* const* parameters);

  // g alone at any t, with the channel's sign.
  double ValueAt(const Cut& cut, const Point& t);
  std::optional<Matrix> MatrixAt(const Cut& cut);
  // ghat, which for a plain cut is g.
  double Value(const Cut& cut);
  // The first column of the derivatives is the gradient. The others are
  // (grad_x d)' W and sqrt(2) grad_x r, whose squares are the curvature that
  // ghat adds.
  bool Linearize(const Cut& cut, double* value, Matrix* derivatives);
  // `hessian`, if given, receives the second derivative in y of a refined cut.
  bool Expand(const Cut& cut, Expansion* expansion, Square* hessian = nullptr);

  // The plain cut at the maximiser of a cut's model, with the same multiplier.
  Cut Stepped(const Cut& cut);
  // Gives a plain cut at a peak of this width its measured model, if that
  // predicts g.
  void Refine(Cut* cut, double width);

  // Lets the direction of a plain matrix cut turn to these columns of W.
  void AllowRotation(Cut* cut, Matrix others);

  // What an affine cut's expansion says of g here, and the size of what
  // cancels.
  struct Prediction {
    double value;
    double summands;
  };
  Prediction Predict(const Cut& cut);

 private:
  void Select(const Term& term) {
    if (term_ != &term) Bind(term, term.parameters.data());
  }
  const Vector& LocalPoint();
  double ValueAndSlope(const Cut& cut, Point* slope, Vector* torque);
  bool DifferenceSlope(const Cut& cut, Expansion* expansion, Square* hessian);

  const Estimates& estimates_;
  TermEvaluator evaluator_;
  // The cuts of a matrix share their t and their probe, so each is remembered.
  TermEvaluator prober_;
  const Term* term_ = nullptr;
  Vector x_;  // With 0 for the level.
  bool is_x_known_ = false;
  Expansion scratch_;
  Vector change_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_CUT_EVALUATOR_H_
