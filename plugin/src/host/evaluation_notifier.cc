#include "host/evaluation_notifier.h"

#include "host/ceres_versions.h"

namespace ceres_sip::internal {

EvaluationNotifier::EvaluationNotifier(ceres::Problem* host)
    : host_(host), is_needed_(MayHaveEvaluationCallback(*host)) {}

void EvaluationNotifier::PrepareForEvaluation(bool evaluate_jacobians,
                                              bool /*new_evaluation_point*/) {
  if (is_needed_) CallEvaluationCallback(*host_, evaluate_jacobians);
}

}  // namespace ceres_sip::internal
