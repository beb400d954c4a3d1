#include "nlp/step_proposer.h"

#include <algorithm>
#include <utility>

#include "nlp/tuning.h"

namespace ceres_sip::internal {
namespace {

bool IsUsable(const QuadraticModel& model, const Step& step) {
  return step.status == QpStatus::kSolved &&
         model.SizeOfMultipliers(step.multipliers) <= nlp_tuning::kMaxPenalty;
}

// The factor by which a box must grow to hold a step.
double Overshoot(const Vector& p, const StepBox& box) {
  return MaxNorm(
      p.cwiseQuotient(box.upper).cwiseMax(p.cwiseQuotient(box.lower)));
}

// A box bends Newton's step, and adds two rows for each variable. A convexified
// Hessian needs one, as it is nearly singular.
std::optional<Proposal> ProposeFree(const QuadraticModel& model, double damping,
                                    const StepBox& reach) {
  Proposal proposal;
  proposal.solver = std::make_unique<StepSolver>(model, model.multipliers,
                                                 StepSolver::Options{damping});
  if (proposal.solver->correction().share > 0.0) return std::nullopt;
  proposal.step = proposal.solver->Solve(model.point.values, model.multipliers);
  if (!IsUsable(model, proposal.step) ||
      Overshoot(proposal.step.p, reach) > 1.0)
    return std::nullopt;
  proposal.relaxation.setZero(model.point.values.size());
  return proposal;
}

// The share of the violations that a step in the box can remove, if it is a
// fair one. The shortest step that removes them all tells, as in Byrd and
// Omojokun's method.
std::optional<double> RemovableShare(const QuadraticModel& model,
                                     const StepBox& box) {
  constexpr double kLeast = nlp_tuning::kMinRelaxation;
  const std::optional<Vector> normal =
      NormalStep(model, box.lower / kLeast, box.upper / kLeast);
  if (!normal) return std::nullopt;
  const double share =
      std::min(nlp_tuning::kNormalShare / Overshoot(*normal, box), 1.0);
  return share >= kLeast / 2 ? std::optional(share) : std::nullopt;
}

}  // namespace

Proposal StepProposer::Propose(const QuadraticModel& model, double damping,
                               const StepBox& box,
                               const std::optional<StepBox>& reach,
                               double penalty) {
  std::optional<Proposal> proposal;
  if (reach && first_kind_ == Proposal::kFree)
    proposal = ProposeFree(model, damping, *reach);
  if (!proposal && first_kind_ != Proposal::kElastic)
    proposal = ProposeBoxed(model, {damping, box});
  return proposal ? std::move(*proposal)
                  : ProposeElastic(model, {damping, box}, penalty);
}

// Where the box keeps the rows out of reach, they are relaxed (Vardi 1985).
std::optional<Proposal> StepProposer::ProposeBoxed(
    const QuadraticModel& model, const StepSolver::Options& options) {
  Proposal proposal;
  const Vector& values = model.point.values;
  const auto removes = [&](double share) {
    if (!proposal.solver)
      proposal.solver =
          std::make_unique<StepSolver>(model, model.multipliers, options);
    proposal.kind = share < 1.0 ? Proposal::kRelaxed : Proposal::kBoxed;
    first_kind_ = share < 1.0 ? Proposal::kRelaxed : Proposal::kFree;
    proposal.relaxation =
        (1.0 - share) * (values - SatisfiedValues(model.problem, values));
    proposal.step =
        proposal.solver->Solve(values - proposal.relaxation, model.multipliers);
    if (proposal.step.status != QpStatus::kSolved)
      return model.context.deadline.HasPassed();
    proposal.step.values += proposal.relaxation;
    return IsUsable(model, proposal.step);
  };
  const bool tries_all = first_kind_ != Proposal::kRelaxed;
  if (tries_all && removes(1.0)) return proposal;
  const std::optional<double> share = RemovableShare(model, *options.box);
  if (share && (*share < 1.0 || !tries_all) && removes(*share)) return proposal;
  return std::nullopt;
}

Proposal StepProposer::ProposeElastic(const QuadraticModel& model,
                                      StepSolver::Options options,
                                      double penalty) {
  // A row that the last step has left violated is not expected to hold.
  Multipliers expected = model.multipliers;
  if (first_kind_ == Proposal::kElastic)
    expected.rows = (unheld_.array() > model.point.tolerances.array())
                        .select(0.0, expected.rows);
  if (prices_.size() == 0) prices_ = model.scaling.prices;
  options.is_elastic = true;
  auto solver = std::make_unique<StepSolver>(model, expected, options);
  ElasticStep elastic = SteerPenalty(model, prices_, penalty, solver.get());
  if (elastic.step.status == QpStatus::kSolved) {
    unheld_ = model.problem.Violations(elastic.step.values);
    const double before =
        prices_.dot(model.problem.Violations(model.point.values));
    const bool is_near =
        prices_.dot(unheld_) <= nlp_tuning::kElasticExitShare * before ||
        model.Infeasibility(elastic.step.values) <= 1.0;
    first_kind_ = is_near ? Proposal::kRelaxed : Proposal::kElastic;
  }
  return {std::move(elastic), Proposal::kElastic, std::move(solver),
          Vector::Zero(model.point.values.size())};
}

}  // namespace ceres_sip::internal
