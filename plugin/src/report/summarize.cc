#include "report/summarize.h"

#include <algorithm>

#include "base/format.h"
#include "problem/problem_impl.h"
#include "report/active_points.h"
#include "report/messages.h"

namespace ceres_sip::internal {
namespace {

std::string DescribeProof(const Proof& proof, BlockFinding* block) {
  if (proof.outcome == Proof::kViolated) {
    block->unproved_t = ToCoordinates(proof.counterexamples.front().t);
    return "not proved: g is above the bound" +
           At(proof.counterexamples.front().t);
  }
  block->unproved_t = ToCoordinates(proof.unproved_t);
  return "not proved: " + proof.reason + At(proof.unproved_t) +
         (proof.extent.empty() ? "" : "; " + proof.extent);
}

void SummarizeBlocks(const Program& program, const Outcome& outcome,
                     Solver::Summary* summary, Findings* findings) {
  int num_indexed = 0;
  int num_proved = 0;
  std::string first_doubt;
  for (std::size_t i = 0; i < program.constraints().size(); ++i) {
    const Term& term = program.constraints()[i];
    if (term.block == nullptr) continue;
    if (term.piece == 0) {
      BlockFinding& block = findings->blocks.emplace_back();
      block.block = term.block->id;
      block.name = term.block->name;
      block.certified = true;
      block.proved_bound = -kInfinity;
    }
    BlockFinding& block = findings->blocks.back();
    if (outcome.point.is_defined() &&
        !(outcome.point.Worst(term) <= block.worst_value)) {
      block.worst_value = outcome.point.Worst(term);
      block.worst_t = ToCoordinates(outcome.point.peaks(term).front().t);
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

// What the search has seen of a pole is only a finite part of it.
void SummarizePole(const Pole& pole, Solver::Summary* summary,
                   Findings* findings) {
  summary->is_feasible = summary->certified = false;
  summary->optimality_gap = kInfinity;
  (pole.term->has_level() ? summary->final_cost : summary->max_violation) =
      kInfinity;
  for (BlockFinding& block : findings->blocks) {
    if (block.block != pole.term->block->id) continue;
    block.worst_value = kInfinity;
    block.worst_t = ToCoordinates(pole.t);
  }
}

}  // namespace

Coordinates DirectionOf(const Cut& cut) {
  return cut.channel.direction ? ToCoordinates(*cut.channel.direction)
                               : Coordinates();
}

Cuts Summarize(const Program& program, const Outcome& outcome,
               const Solver::Options& options, Solver::Summary* summary,
               Findings* findings) {
  const SearchedPoint& point = outcome.point;
  Cuts points =
      point.is_defined()
          ? DistinctPoints(program, outcome, options.feasibility_tolerance)
          : Cuts();
  summary->termination_type = TerminationOf(outcome);
  summary->message = Describe(outcome, points, options);
  summary->is_feasible = point.is_feasible && point.is_defined() &&
                         point.status == SearchStatus::kComplete;
  summary->optimality_gap = outcome.verdict.gap;
  summary->max_violation = point.is_defined() ? point.violation : kInfinity;
  if (point.is_defined())
    summary->final_cost = point.cost + program.host().fixed_cost();
  SummarizeBlocks(program, outcome, summary, findings);
  if (outcome.pole) SummarizePole(*outcome.pole, summary, findings);
  findings->active_points.reserve(points.size());
  for (const Cut& cut : points) {
    const Term& term = *cut.term;
    findings->active_points.push_back(
        {term.block->id, term.piece, cut.channel.component,
         ToCoordinates(cut.t),
         (term.is_equality ? cut.channel.sign : 1.0) * cut.multiplier,
         DirectionOf(cut)});
  }
  return points;
}

}  // namespace ceres_sip::internal
