#ifndef CERES_SIP_HOST_EVALUATION_NOTIFIER_H_
#define CERES_SIP_HOST_EVALUATION_NOTIFIER_H_

#include "ceres/evaluation_callback.h"
#include "ceres/problem.h"

namespace ceres_sip::internal {

// Calls the evaluation callback of the user's problem, if it has one.
class EvaluationNotifier final : public ceres::EvaluationCallback {
 public:
  explicit EvaluationNotifier(ceres::Problem* host);

  bool is_needed() const { return is_needed_; }
  void PrepareForEvaluation(bool evaluate_jacobians,
                            bool new_evaluation_point) override;

 private:
  ceres::Problem* host_;
  bool is_needed_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_EVALUATION_NOTIFIER_H_
