// The reports of Solver::Summary.

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

#include "base/format.h"
#include "ceres_sip/solver.h"

namespace ceres_sip {
namespace {

using internal::BlockFinding;
using internal::Findings;
using internal::Format;
using internal::FormatIndex;
using internal::PointFinding;
using internal::ToVector;

// A table in the full report stops after this many lines.
constexpr std::size_t kMaxLines = 24;

std::string Name(BlockId id, const std::string& name) {
  if (!name.empty()) return name;
  std::ostringstream text;
  text << "block " << id;
  return text.str();
}

std::string Omitted(std::size_t size) {
  return size > kMaxLines ? Format("  ... and %zu more\n", size - kMaxLines)
                          : "";
}

std::string BlockTable(const std::vector<BlockFinding>& blocks) {
  if (blocks.empty()) return "";
  std::vector<const BlockFinding*> listed;
  listed.reserve(blocks.size());
  for (const BlockFinding& block : blocks) listed.push_back(&block);
  if (blocks.size() > kMaxLines) {
    std::stable_sort(listed.begin(), listed.end(),
                     [](const auto* a, const auto* b) {
                       return a->worst_value > b->worst_value;
                     });
    listed.resize(kMaxLines);
  }
  std::string text = Format("\n%-26s %14s %14s  %s\n", "Blocks", "Worst value",
                            "Proved bound", "Worst t");
  for (const BlockFinding* block : listed) {
    const std::string bound = std::isfinite(block->proved_bound)
                                  ? Format("%.6e", block->proved_bound)
                                  : "-";
    text +=
        Format("  %-24s %14.6e %14s  %s\n",
               Name(block->block, block->name).c_str(), block->worst_value,
               bound.c_str(), FormatIndex(ToVector(block->worst_t)).c_str());
    if (!block->proof_message.empty())
      text += "    " + block->proof_message + "\n";
  }
  return text + Omitted(blocks.size());
}

std::string ActiveTable(const Solver::Summary& summary,
                        const Findings& findings) {
  const std::vector<PointFinding>& points = findings.active_points;
  if (points.empty()) return "";
  std::map<BlockId, std::string> names;
  for (const BlockFinding& block : findings.blocks)
    names[block.block] = block.name;
  std::string text =
      Format("\n%-26s %14s %14s  %s\n",
             summary.termination_type == INFEASIBLE ? "Conflicting points"
                                                    : "Active points",
             "Component", "Multiplier", "t");
  for (std::size_t i = 0; i < std::min(points.size(), kMaxLines); ++i) {
    const PointFinding& point = points[i];
    text +=
        Format("  %-24s %14d %14.6e  %s\n",
               Name(point.block, names[point.block]).c_str(), point.component,
               point.multiplier, FormatIndex(ToVector(point.t)).c_str());
    if (!point.direction.empty())
      text += "    direction " + FormatIndex(ToVector(point.direction)) + "\n";
  }
  return text + Omitted(points.size());
}

}  // namespace

bool Solver::Summary::IsSolutionUsable() const {
  return is_feasible && (termination_type == CONVERGENCE ||
                         termination_type == NO_CONVERGENCE ||
                         termination_type == USER_SUCCESS);
}

std::string Solver::Summary::BriefReport() const {
  std::string text = Format(
      "Ceres SIP Report: Iterations: %d, Initial cost: %e, Final cost: %e, "
      "Max violation: %.2e%s, Termination: %s",
      num_iterations, initial_cost, final_cost, max_violation,
      certified ? " (certified)" : "",
      TerminationTypeToString(termination_type));
  for (const std::string& warning : warnings) text += "\nWarning: " + warning;
  return text;
}

std::string internal::FullReport(const Solver::Summary& summary,
                                 const Findings& findings) {
  std::string text = "\nCeres SIP Summary\n\n";
  const auto line = [&](const char* label, const std::string& value) {
    text += Format("%-26s %29s\n", label, value.c_str());
  };
  int num_steps = 0;
  for (const IterationSummary& round : summary.iterations)
    num_steps += round.num_subproblem_steps;

  line("Effective parameters",
       std::to_string(summary.num_effective_parameters));
  line("Residual blocks", std::to_string(summary.num_residual_blocks));
  line("Constraint, minimax blocks", std::to_string(findings.blocks.size()));
  line("Method", MethodTypeToString(summary.method));
  line("Subproblem solver",
       SubproblemSolverTypeToString(summary.subproblem_solver_used));
  text += "\n";
  line("Initial cost", Format("%.9e", summary.initial_cost));
  line("Final cost", Format("%.9e", summary.final_cost));
  line("Optimality gap", std::isfinite(summary.optimality_gap)
                             ? Format("%.2e", summary.optimality_gap)
                             : "unknown");
  line("Max violation", Format("%.2e", summary.max_violation));
  line("Certified", summary.certified ? "yes" : "no");
  text += BlockTable(findings.blocks) + ActiveTable(summary, findings) + "\n";
  line("Iterations", std::to_string(summary.num_iterations));
  line("Subproblem steps", std::to_string(num_steps));
  line("Constraint evaluations",
       std::to_string(summary.num_constraint_evaluations));
  text += "\nTime (in seconds)\n";
  line("  Search", Format("%.6f", summary.search_time_in_seconds));
  line("  Subproblems, stop test",
       Format("%.6f", summary.subproblem_time_in_seconds));
  line("  Proof", Format("%.6f", summary.proof_time_in_seconds));
  line("Total", Format("%.6f", summary.total_time_in_seconds));
  for (const std::string& warning : summary.warnings)
    text += "\nWarning: " + warning + "\n";
  return text +
         "\nTermination: " + TerminationTypeToString(summary.termination_type) +
         " (" + summary.message + ")\n";
}

}  // namespace ceres_sip
