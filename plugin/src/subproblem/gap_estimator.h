#ifndef CERES_SIP_SUBPROBLEM_GAP_ESTIMATOR_H_
#define CERES_SIP_SUBPROBLEM_GAP_ESTIMATOR_H_

#include "base/numerics.h"
#include "ceres/iteration_callback.h"
#include "subproblem/tuning.h"

namespace ceres_sip::internal {

// Estimates from the steps of one ceres::Solve what its cost could still fall
// by, with no factor of its own. An undamped step's model gains
//
//   cost_change / relative_decrease = r' H^-1 r / 2,
//
// for the gradient r and Gauss-Newton's H. Where H is too large, as under a
// robust loss, such gains shrink only by a ratio q, and q / (1 - q) times the
// last is still to come.
class GapEstimator {
 public:
  // Gains up to `noise` are rounding. Steps from this radius on are undamped.
  GapEstimator(double noise, double undamped_radius)
      : noise_(noise), undamped_radius_(undamped_radius) {}

  // From now on, at least this many more steps are taken to gain as much as the
  // last.
  void ExpectSteps(double count) { min_steps_to_come_ = count; }
  void Note(const ceres::IterationSummary& step);
  // Ceres has found a step that changes nothing at all.
  void NoteStandstill() { NoteGain(0.0); }

  // What further steps of this solve would gain.
  double remainder() const { return remainder_; }
  // The same if the solve began undamped. Damping hides slopes, so if Ceres had
  // to turn to it, all that the solve has gained counts too.
  double gap() const;

  double last_gain() const { return last_gain_; }
  double total_gain() const { return total_gain_; }
  bool is_undamped() const { return last_radius_ >= undamped_radius_; }
  // The least at which the linear solver has failed, or else infinite.
  double failing_radius() const { return failing_radius_; }

 private:
  void NoteGain(double gain);

  double noise_;
  double min_steps_to_come_ = hosted_tuning::kMinStepsToCome;
  double undamped_radius_;
  double failing_radius_ = kInfinity;
  double radius_ = 0.0;       // Of the next step,
  double last_radius_ = 0.0;  // and of the one that gave the last gain.
  bool began_undamped_ = false;
  double last_gain_ = kInfinity;
  double total_gain_ = 0.0;
  double remainder_ = kInfinity;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_GAP_ESTIMATOR_H_
