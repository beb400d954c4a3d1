#ifndef CERES_SIP_EXCHANGE_EIGENVECTOR_CUTS_H_
#define CERES_SIP_EXCHANGE_EIGENVECTOR_CUTS_H_

#include "subproblem/cut_evaluator.h"

namespace ceres_sip::internal {

// Which eigenvalues of a matrix term matter at a peak.
struct EigenvalueBand {
  double limit;
  // Eigenvalues this near the limit, or above it, count as one.
  double cluster_width;
  // Those this near get a cut.
  double depth;
};

// The cuts of a matrix term at a peak of its largest eigenvalue, with models in
// the direction and in t. `load` is the sum of multiplier * v v' over the cuts
// that they replace: the estimate of the matrix multiplier. Within a cluster
// eigenvectors mean nothing, so there the directions are those of the load.
Cuts EigenvectorCuts(const Cut& peak, double width, const Matrix& load,
                     const EigenvalueBand& band, CutEvaluator* evaluator);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_EIGENVECTOR_CUTS_H_
