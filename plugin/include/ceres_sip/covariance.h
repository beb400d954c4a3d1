#ifndef CERES_SIP_COVARIANCE_H_
#define CERES_SIP_COVARIANCE_H_

#include <map>
#include <utility>
#include <vector>

#include "ceres/covariance.h"
#include "ceres_sip/internal/export.h"
#include "ceres_sip/problem.h"

namespace ceres_sip {

// As ceres::Covariance, for a fit that is held by its equalities, by the active
// points of the last solve, and by the bounds that it has reached. It describes
// how the solution scatters for as long as the same constraints bind.
class CERES_SIP_EXPORT Covariance {
 public:
  using Pair = std::pair<const double*, const double*>;

  explicit Covariance(const ceres::Covariance::Options& options)
      : options_(options) {}

  // At the parameters' current values. False if the problem cannot be evaluated
  // there, or if the residuals and constraints leave some direction free.
  // Throws std::invalid_argument for an unknown parameter block, and for a
  // problem with objective or minimax blocks.
  bool Compute(const std::vector<Pair>& covariance_blocks, Problem* problem);

  // Row-major. False unless the last Compute was asked for this pair, in either
  // order, and succeeded.
  bool GetCovarianceBlock(const double* parameter_block1,
                          const double* parameter_block2,
                          double* covariance_block) const;
  bool GetCovarianceBlockInTangentSpace(const double* parameter_block1,
                                        const double* parameter_block2,
                                        double* covariance_block) const;

 private:
  using Blocks = std::map<Pair, std::vector<double>>;

  ceres::Covariance::Options options_;
  Blocks ambient_;
  Blocks tangent_;
};

}  // namespace ceres_sip

#endif  // CERES_SIP_COVARIANCE_H_
