#ifndef CERES_SIP_MODEL_CUT_EVALUATOR_H_
#define CERES_SIP_MODEL_CUT_EVALUATOR_H_

#include <cmath>

#include "model/cut.h"
#include "model/program.h"
#include "model/refined_model.h"
#include "numerics/kernels.h"

namespace ceres_sip::internal {

// Evaluates cuts as constraints: ghat + margin - level, in local coordinates.
// Methods return false where g is undefined.
class CutEvaluator {
 public:
  // At the program's current point, which must not move meanwhile.
  explicit CutEvaluator(const Program& program)
      : program_(program), evaluator_(program.MakeEvaluator()) {}

  // For when the program has moved after all.
  void Reset() { term_ = nullptr; }

  // At other values of the term's parameters, until the next call.
  void Bind(const Term& term, double const* const* parameters, double level);

  bool Value(const Cut& cut, double* value);

  // The first row of derivatives is the gradient. The others are
  // W' (grad_x d), whose square is the curvature that ghat adds.
  template <typename RowMajorMatrix>
  bool Linearize(Cut* cut, double* value, RowMajorMatrix* derivatives) {
    derivatives->resize(1 + NumBends(*cut), cut->term->size());
    return LinearizeInto(cut, value, derivatives->data());
  }

  // sum |x_j dg/dx_j|, the size of what cancels in an expanded cut.
  double Summands(const Cut& cut) { return Follow(cut, 1).summands; }

  // The value of a plain cut of an affine term, which needs no evaluation once
  // it is expanded.
  static bool IsLinear(const Cut& cut) {
    return !cut.model && cut.term->is_affine &&
           !std::isnan(cut.expansion.value);
  }
  double LinearValue(const Cut& cut, double* summands = nullptr) {
    const AffineChange g = Follow(cut, 1);
    if (summands != nullptr) *summands = g.summands;
    return cut.expansion.value + g.change + (term_->margin - level_);
  }

  // Brings the cut's expansion to this point. `hessian`, if given, receives the
  // second derivative in y of a refined cut.
  bool Expand(Cut* cut, Square* hessian = nullptr);

  // Tests an affine term's expansion against g, and corrects its drift. If it
  // fails, the term is affine no longer.
  void Reanchor(Cut* cut, bool test_gradient);

  // The bare cut at the maximiser of a cut's model.
  Cut Stepped(const Cut& cut);

  // Where a peak had its model a round ago, and that cut's derivatives.
  struct Precursor {
    double y;
    const Expansion* expansion;
  };
  // Gives a plain cut at a peak its measured model, if that predicts g.
  void Refine(Cut* cut, double width, Precursor precursor = {0.0, nullptr});

  // g alone at any t, with the channel's sign. NaN where it is undefined.
  double ValueAt(const Cut& cut, const Point& t);

 private:
  void Select(const Term& term) {
    if (term_ != &term)
      Bind(term, term.parameters.data(), program_.LevelOf(term));
  }
  // Along a column of the cut's expansion, from its point to this one.
  AffineChange Follow(const Cut& cut, int column) {
    Select(*cut.term);
    return Follow(cut.expansion, column);
  }
  AffineChange Follow(const Expansion& known, int column) const {
    const double* const at = known.columns.data();
    return ChangeAlong(at + column * x_.rows(), at, x_.data(), x_.rows());
  }
  bool IsKnown(const Cut& cut) const;
  static int NumBends(const Cut& cut) {
    return cut.model ? cut.model->max_num_free() : 0;
  }
  bool LinearizeInto(Cut* cut, double* value, double* derivatives);
  bool ExpandAtPoint(Cut* cut);
  bool DifferenceSlope(Cut* cut, Square* hessian);
  bool InterpolateSlope(const Precursor& precursor, Cut* cut, Square* hessian);
  bool ValueAndSlope(const Cut& cut, double* value, Point* slope);

  const Program& program_;
  TermEvaluator evaluator_;
  const Term* term_ = nullptr;
  SmallMatrix<Vector> x_;  // With 0 for the level.
  double level_ = 0.0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_MODEL_CUT_EVALUATOR_H_
