#include "exchange/grids.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "ceres/cost_function.h"
#include "exchange/tuning.h"
#include "problem/term_evaluator.h"

namespace ceres_sip::internal {
namespace {

// A cut takes about this many doubles, and this many more for each variable,
// counting its copies in the subproblem and the stop test.
constexpr double kDoublesPerCut = 128;
constexpr double kDoublesPerVariable = 8;
constexpr double kMaxDoubles = 1 << 28;  // 2 GiB
constexpr double kQuarterTurn = EIGEN_PI / 2;

// Least squares is. Beside objectives it takes a residual for each unknown.
bool SeemsBoundedWithoutCuts(const Program& program) {
  if (program.IsLeastSquares()) return true;
  int num_free = program.variables().tangent_size();
  for (const Residuals::Block& block : program.host().residuals().blocks())
    num_free -= block.function->num_residuals();
  return num_free <= 0 && program.num_levels() == 0;
}

// By term, its unknowns. One that several terms use is shared among them.
std::vector<double> OwnUnknowns(const Program& program) {
  std::vector<int> num_users(program.variables().tangent_size(), 0);
  for (const Term& term : program.constraints()) {
    for (const int j : term.tangents)
      num_users[j] += static_cast<int>(term.is_searched());
  }
  std::vector<double> unknowns(program.constraints().size(), 0.0);
  for (const Term& term : program.constraints()) {
    for (const int j : term.tangents)
      unknowns[term.number] += 1.0 / std::max(num_users[j], 1);
  }
  return unknowns;
}

// A matrix has a cut for each diagonal entry.
int NumCutsAtNode(const Term& term) {
  return std::max(term.order, term.num_values());
}

int SharedSize(const Program& program, int dimension) {
  const int points =
      exchange_tuning::kSharedPoints / program.num_searched_terms();
  const int most = dimension == 1 ? exchange_tuning::kMaxSharedLinePoints
                                  : exchange_tuning::kMinAxisPoints;
  if (points < exchange_tuning::kMinAxisPoints ||
      dimension > exchange_tuning::kMaxSharedDimension)
    return 0;
  return std::min(points, most);
}

int BoundingSize(double unknowns, int dimension) {
  if (dimension == 1) {
    return std::max(
        static_cast<int>(exchange_tuning::kLinePointsPerUnknown * unknowns) + 1,
        exchange_tuning::kMinAxisPoints);
  }
  const double size = std::pow(
      exchange_tuning::kGridPointsPerUnknown * unknowns, 1.0 / dimension);
  return std::max(static_cast<int>(std::ceil(size)), 2);
}

}  // namespace

GridSizes FirstGridSizes(const Program& program, int requested,
                         bool must_cover) {
  must_cover = must_cover || !SeemsBoundedWithoutCuts(program);
  const std::vector<double> unknowns = OwnUnknowns(program);
  GridSizes sizes(program.constraints().size(), 1);
  for (const Term& term : program.constraints()) {
    const int dimension = term.domain->dimension();
    if (dimension == 0) continue;
    if (term.domain->is_logarithmic()) {
      sizes[term.number] = requested;
      continue;
    }
    sizes[term.number] =
        requested > 0
            ? requested
            : std::max(SharedSize(program, dimension),
                       must_cover ? BoundingSize(unknowns[term.number] /
                                                     NumCutsAtNode(term),
                                                 dimension)
                                  : 0);
  }
  if (GridsFit(program, sizes)) return sizes;
  if (requested > 0) {
    throw std::invalid_argument(
        "Solve: num_initial_points = " + std::to_string(requested) +
        " on each index axis makes a grid too large for memory.");
  }
  std::fill(sizes.begin(), sizes.end(), 1);
  return sizes;
}

bool GridsFit(const Program& program, const GridSizes& sizes) {
  double doubles = 0.0;
  for (const Term& term : program.constraints()) {
    if (!term.is_searched()) continue;
    doubles += std::pow(sizes[term.number], term.domain->dimension()) *
               term.num_channels() * std::max(term.order, 1) *
               (kDoublesPerCut + kDoublesPerVariable * term.size());
  }
  return doubles <= kMaxDoubles;
}

Cuts MakeGrids(const Program& program, const GridSizes& sizes,
               double crowding) {
  Cuts cuts;
  TermEvaluator evaluator(program);
  for (const Term& term : program.constraints()) {
    evaluator.Bind(term);
    const Domain& domain = *term.domain;
    const int size = sizes[term.number];
    const auto num_nodes =
        size == 0 ? 0L : std::lround(std::pow(size, domain.dimension()));
    for (auto node = 0L; node < num_nodes; ++node) {
      Point u(domain.dimension());
      auto rest = node;
      for (int j = 0; j < u.size(); ++j, rest /= size)
        u[j] = size > 1
                   ? -1.0 + 2.0 * static_cast<double>(rest % size) / (size - 1)
                   : 0.0;
      if (term.has_level() && u.size() == 1 && std::abs(u[0]) < 1.0)
        u[0] += crowding * (std::sin(u[0] * kQuarterTurn) - u[0]);
      const Point t = domain.ToIndex(domain.FromCube(u));
      if (domain.is_wide() && !evaluator.SuitsCut(t)) continue;
      for (int i = 0; i < term.order; ++i)
        cuts.emplace_back(&term, Channel::Along(Vector::Unit(term.order, i)),
                          t);
      if (term.is_matrix()) continue;
      term.ForEachChannel([&](const Channel& channel) {
        // An equality is one row, with a multiplier of either sign.
        if (!term.is_equality || channel.sign > 0)
          cuts.emplace_back(&term, channel, t);
      });
    }
  }
  return cuts;
}

}  // namespace ceres_sip::internal
