#include "report/warnings.h"

#include <algorithm>
#include <cmath>

#include "base/format.h"
#include "exchange/inspection.h"
#include "problem/problem_impl.h"
#include "search/overflow.h"
#include "sensitivity/idle_parameters.h"

namespace ceres_sip::internal {
namespace {

// A warning names this many parameters or blocks.
constexpr int kMaxNamed = 8;

std::string Joined(const std::vector<std::string>& names, int count) {
  std::string text;
  for (const std::string& name : names)
    text += (text.empty() ? "" : "; ") + name;
  if (count > SizeOf(names))
    text += Format("; and %d more", count - SizeOf(names));
  return text;
}

// Parameters have no names, so they are told by place, address and value.
std::string NameParameter(const Variables& variables, int coordinate) {
  const auto block = std::partition_point(
      variables.blocks().begin(), variables.blocks().end(),
      [&](const VariableBlock& some) {
        return some.offset + some.tangent_size <= coordinate;
      });
  const int entry = coordinate - block->offset;
  const std::string place =
      Format(" %d of the parameter block of size %d at %p", entry, block->size,
             static_cast<void*>(block->values));
  return block->manifold != nullptr
             ? "tangent direction" + place
             : "entry" + place + Format(", now %.6g", block->values[entry]);
}

std::string OfIdleParameters(const Program& program, const Vector& start,
                             const Outcome& outcome) {
  const std::vector<int> idle =
      FindIdleParameters(program, start, outcome.point.x,
                         outcome.verdict.active, outcome.estimates);
  if (idle.empty()) return "";
  std::vector<std::string> names;
  for (int i = 0; i < std::min(SizeOf(idle), kMaxNamed); ++i)
    names.push_back(NameParameter(program.variables(), idle[i]));
  return "Parameters that acted at the start have no effect at the result: " +
         Joined(names, SizeOf(idle)) +
         ". The cost is flat in them here, and may be lower elsewhere. Bound "
         "them away from this region, or try another start.";
}

// A start may owe a lower cost to the tolerances.
std::string OfRisenCost(const Program& program, const Vector& start,
                        const Outcome& outcome, const Solver::Options& options,
                        const Solver::Summary& summary) {
  double room = options.optimality_tolerance * std::abs(summary.initial_cost) +
                (outcome.verdict.holds() ? outcome.verdict.allowed : 0.0);
  for (const Cut& cut : outcome.verdict.active)
    room += 2 * std::abs(cut.multiplier) * options.feasibility_tolerance;
  if (!outcome.start_seems_feasible ||
      summary.final_cost <= summary.initial_cost + room)
    return "";
  program.host().MoveTo(start);
  Solver::Options patient = options;
  patient.max_solver_time_in_seconds = kInfinity;
  const Inspection first = Inspect(program, patient);
  program.host().MoveTo(outcome.point.x);
  const double cost = first.cost + program.host().fixed_cost();
  if (!first.is_feasible || summary.final_cost <= cost + room) return "";
  return Format(
      "The cost %.6g is above that of the start, %.6g, which was "
      "feasible. The start is the better point.",
      summary.final_cost, cost);
}

std::string OfMissingProofs(const Program& program, const Findings& findings) {
  std::vector<std::string> names;
  int count = 0;
  auto block = findings.blocks.begin();
  const Block* last = nullptr;
  for (const Term& term : program.constraints()) {
    if (term.block == nullptr || term.block == last ||
        term.function->encloser() == nullptr)
      continue;
    last = term.block;
    while (block->block != term.block->id) ++block;
    if (block->certified || ++count > kMaxNamed) continue;
    names.push_back(term.block->Label() + " (" +
                    (block->proof_message.empty()
                         ? "not proved: it was not tried on the whole block"
                         : block->proof_message) +
                    ")");
  }
  return count == 0 ? ""
                    : "A proof was asked for and not achieved: " +
                          Joined(names, count) + ".";
}

std::string OfOverflows(const Program& program) {
  std::vector<std::string> names;
  int count = 0;
  TermEvaluator evaluator(program);
  for (const Term& term : program.constraints()) {
    evaluator.Bind(term);
    for (const double side : {-1.0, 1.0}) {
      const std::optional<Point> edge = FindOverflow(&evaluator, side);
      if (!edge) continue;
      // An overflow on the way to a finite g leaves it searched.
      const double end = term.domain->log_scale()->ToIndex(side);
      const double beyond =
          std::abs(end) < 2 * std::abs((*edge)[0]) ? end : 2 * (*edge)[0];
      if (evaluator.IsOutOfRange(Point::Constant(1, beyond)) &&
          ++count <= kMaxNamed)
        names.push_back(term.block->Label() +
                        Format(" beyond t = %.3g", (*edge)[0]));
    }
  }
  return count == 0 ? ""
                    : "g overflows, and so was not searched, in " +
                          Joined(names, count) + ".";
}

}  // namespace

std::vector<std::string> Warnings(const Program& program, const Vector& start,
                                  const Outcome& outcome,
                                  const Solver::Options& options,
                                  const Solver::Summary& summary,
                                  const Findings& findings) {
  if (!outcome.point.is_defined()) return {};
  const bool is_solved = summary.termination_type == CONVERGENCE ||
                         outcome.ending == Ending::kStalled;
  std::vector<std::string> warnings = {
      is_solved ? OfIdleParameters(program, start, outcome) : "",
      is_solved || outcome.ending == Ending::kPole
          ? OfRisenCost(program, start, outcome, options, summary)
          : "",
      OfMissingProofs(program, findings), OfOverflows(program)};
  warnings.erase(std::remove(warnings.begin(), warnings.end(), ""),
                 warnings.end());
  return warnings;
}

}  // namespace ceres_sip::internal
