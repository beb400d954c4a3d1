#ifndef CERES_SIP_SUBPROBLEM_ROTATION_H_
#define CERES_SIP_SUBPROBLEM_ROTATION_H_

#include "problem/term_evaluator.h"

namespace ceres_sip::internal {

// A concave model of how a matrix cut v'G v would rise if its direction turned
// to v + W a, where the columns of W are other eigenvectors, each over the root
// of its eigenvalue's distance from the limit:
//
//   max over a of (v'G v + 2 a'r - a'a) = v'G v + |r|^2,   r = W'G v.
//
// This is the Schur complement of G with the other eigenvalues frozen. Its
// curvature in x, 2 (grad r)(grad r)', is that of an eigenvalue (Overton and
// Womersley 1995). Where eigenvalues meet, a floor on the distance turns |r|^2
// into a penalty on the entries between them, and each new basis is a
// multiplier update, as in Kocvara and Stingl's (2003) method.
class Rotation {
 public:
  // The evaluator holds G and its slopes at the cut.
  Rotation(Vector direction, Matrix others, const TermEvaluator& evaluator);

  int size() const { return static_cast<int>(others_.cols()); }
  // C = W' (d G / d y) v where the model was made. As y moves, a gains C step.
  const Matrix& coupling() const { return coupling_; }

  // r, and its gradients in x as columns, at the evaluator's last point.
  Vector Torque(const TermEvaluator& evaluator) const;
  Matrix TorqueGradients(const TermEvaluator& evaluator) const;

  // v + W a, as a unit vector.
  Vector Turned(const Vector& a) const {
    return (direction_ + others_ * a).normalized();
  }

 private:
  Matrix Project(const Eigen::Ref<const RowMatrix>& by_output) const;

  Vector direction_;
  Matrix others_;
  Matrix coupling_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_ROTATION_H_
