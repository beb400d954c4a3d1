#include "support/motion.h"

#include <algorithm>
#include <cmath>

#include "ceres/problem.h"
#include "support/brute_force.h"

namespace ceres_sip::test {

int MotionProblem::AddBlock(const std::vector<double>& start, bool is_constant,
                            const std::vector<double>& lower_bounds,
                            const std::vector<double>& upper_bounds) {
  blocks.push_back({static_cast<int>(x.size()), static_cast<int>(start.size()),
                    is_constant});
  x.insert(x.end(), start.begin(), start.end());
  lower.insert(lower.end(), lower_bounds.begin(), lower_bounds.end());
  upper.insert(upper.end(), upper_bounds.begin(), upper_bounds.end());
  lower.resize(x.size(), -HUGE_VAL);
  upper.resize(x.size(), HUGE_VAL);
  return static_cast<int>(blocks.size()) - 1;
}

Eigen::VectorXd MotionProblem::Evaluate(const Term& term, const double* point,
                                        double t,
                                        Eigen::MatrixXd* jacobian) const {
  constexpr int kMaxBlocks = 8;
  constexpr int kMaxEntries = 64;
  const double* parameters[kMaxBlocks];
  double* parts[kMaxBlocks];
  double entries[kMaxEntries];
  const int count = term.num_values();
  int size = 0;
  for (std::size_t b = 0; b < term.blocks.size(); ++b) {
    parameters[b] = point + blocks[term.blocks[b]].offset;
    parts[b] = &entries[count * size];
    size += blocks[term.blocks[b]].size;
  }
  Eigen::VectorXd values(count);
  double** const wanted = jacobian != nullptr ? parts : nullptr;
  const bool is_defined =
      term.role == kForAll
          ? term.indexed->Evaluate(&t, parameters, values.data(), nullptr,
                                   wanted)
          : term.plain->Evaluate(parameters, values.data(), wanted);
  if (!is_defined) values.setConstant(NAN);
  if (jacobian == nullptr) return values;
  jacobian->resize(count, size);
  for (int b = 0, first = 0; first < size;
       first += blocks[term.blocks[b++]].size) {
    const int width = blocks[term.blocks[b]].size;
    jacobian->middleCols(first, width) =
        Eigen::MatrixXd::Map(parts[b], width, count).transpose();
  }
  return values;
}

Solver::Summary MotionProblem::Solve(const Solver::Options& options) {
  ceres::Problem::Options host_options;
  host_options.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  ceres::Problem host(host_options);
  for (const auto [offset, size, is_constant] : blocks) {
    host.AddParameterBlock(&x[offset], size);
    if (is_constant) host.SetParameterBlockConstant(&x[offset]);
    for (int j = 0; j < size; ++j) {
      if (std::isfinite(lower[offset + j]))
        host.SetParameterLowerBound(&x[offset], j, lower[offset + j]);
      if (std::isfinite(upper[offset + j]))
        host.SetParameterUpperBound(&x[offset], j, upper[offset + j]);
    }
  }
  Problem problem(&host, {ceres::DO_NOT_TAKE_OWNERSHIP});
  const IndexSet unit = IndexSet::Interval(0.0, 1.0);
  for (const Term& term : terms) {
    std::vector<double*> values;
    values.reserve(term.blocks.size());
    for (const int block : term.blocks)
      values.push_back(&x[blocks[block].offset]);
    if (term.role == kResidual)
      host.AddResidualBlock(term.plain.get(), nullptr, values);
    if (term.role == kObjective)
      problem.AddObjectiveBlock(term.plain.get(), values);
    if (term.role == kEquality)
      problem.AddEqualityBlock(term.plain.get(), values);
    if (term.role == kForAll)
      problem.AddConstraintBlock(term.indexed.get(), unit, values);
  }
  Solver::Summary summary;
  ceres_sip::Solve(options, &problem, &summary);
  return summary;
}

double MotionProblem::Cost() const {
  double cost = 0.0;
  for (const Term& term : terms) {
    if (term.role == kResidual)
      cost += Evaluate(term, x.data()).squaredNorm() / 2;
    if (term.role == kObjective) cost += Evaluate(term, x.data())[0];
  }
  return cost;
}

double MotionProblem::Violation() const {
  constexpr int kNumIntervals = 50;  // For polynomials of low degree.
  double worst = 0.0;
  for (std::size_t j = 0; j < x.size(); ++j)
    worst = std::max({worst, lower[j] - x[j], x[j] - upper[j]});
  for (const Term& term : terms) {
    if (term.role == kEquality)
      worst = std::max(worst, Evaluate(term, x.data()).cwiseAbs().maxCoeff());
    for (int i = 0; term.role == kForAll && i < term.num_values(); ++i) {
      const auto g = [&](double t) { return Evaluate(term, x.data(), t)[i]; };
      worst = std::max(worst, MaxOnInterval(g, 0.0, 1.0, kNumIntervals));
    }
  }
  return worst;
}

}  // namespace ceres_sip::test
