#include "report/summarize.h"

#include <algorithm>

#include "model/problem_impl.h"
#include "report/active_points.h"
#include "report/format.h"

namespace ceres_sip::internal {
namespace {

std::string DescribeProof(const Proof& proof, BlockFinding* block) {
  if (proof.outcome == Proof::kViolated) {
    block->unproved_t = ToCoordinates(proof.counterexamples.front().t);
    return "not proved: g is above the bound" +
           At(proof.counterexamples.front().t);
  }
  block->unproved_t = ToCoordinates(proof.unproved_t);
  return "not proved: " + proof.reason + At(proof.unproved_t);
}

void SummarizeBlocks(const Program& program, const Outcome& outcome,
                     Solver::Summary* summary, Findings* findings) {
  int num_indexed = 0;
  int num_proved = 0;
  std::string first_doubt;
  for (std::size_t i = 0; i < program.constraints().size(); ++i) {
    const Term& term = program.constraints()[i];
    if (term.piece == 0) {
      BlockFinding& block = findings->blocks.emplace_back();
      block.block = term.block->id;
      block.name = term.block->name;
      block.certified = true;
      block.proved_bound = -kInfinity;
    }
    BlockFinding& block = findings->blocks.back();
    if (outcome.iterate.is_defined() &&
        !(outcome.iterate.Worst(i) <= block.worst_value)) {
      block.worst_value = outcome.iterate.Worst(i);
      block.worst_t = ToCoordinates(outcome.iterate.results[i].peaks.front().t);
    }
    const Proof* proof = i < outcome.proofs.size() && outcome.proofs[i]
                             ? &*outcome.proofs[i]
                             : nullptr;
    const bool is_proved = proof != nullptr && proof->outcome == Proof::kProved;
    num_indexed += term.is_indexed() ? 1 : 0;
    num_proved += is_proved ? 1 : 0;
    block.certified = block.certified && is_proved;
    block.proved_bound = proof == nullptr
                             ? kInfinity
                             : std::max(block.proved_bound, proof->bound);
    if (proof == nullptr || is_proved || !block.proof_message.empty()) continue;
    block.proof_message = DescribeProof(*proof, &block);
    if (first_doubt.empty()) {
      first_doubt = " The bound on " + term.block->Label() + " is " +
                    block.proof_message + ".";
    }
  }
  summary->certified = num_indexed > 0 && num_proved == num_indexed;
  summary->message += first_doubt;
}

}  // namespace

void Summarize(const Program& program, const Outcome& outcome,
               Solver::Summary* summary, Findings* findings) {
  summary->termination_type = outcome.type;
  summary->message = outcome.message;
  summary->is_feasible = outcome.is_feasible;
  summary->optimality_gap = outcome.gap;
  SummarizeBlocks(program, outcome, summary, findings);
  if (!outcome.iterate.is_defined()) {
    summary->max_violation = kInfinity;
    return;
  }
  summary->final_cost = outcome.iterate.cost;
  summary->max_violation = outcome.iterate.violation;

  for (const Term& term : program.constraints()) {
    term.block->last_active_points.clear();
    term.block->was_solved = true;
  }
  const std::vector<Cut> points = DistinctPoints(program, outcome.active);
  findings->active_points.reserve(points.size());
  for (const Cut& cut : points) {
    const Term& term = *cut.term;
    PointFinding point{term.block->id, term.piece, cut.channel.component,
                       ToCoordinates(cut.t), cut.multiplier};
    if (term.is_equality) point.multiplier *= cut.channel.sign;
    findings->active_points.push_back(point);
    // The multipliers of a conflict belong to another problem.
    if (outcome.type == INFEASIBLE || outcome.type == UNBOUNDED) continue;
    point.multiplier = cut.multiplier * cut.channel.sign;
    term.block->last_active_points.push_back(std::move(point));
  }
}

}  // namespace ceres_sip::internal
