#include "exchange/even_grid.h"

#include <cmath>

namespace ceres_sip::internal {
namespace {

// A cut takes about this many doubles, and this many more for each variable,
// counting its copies in the subproblem and the stop test.
constexpr double kDoublesPerCut = 128;
constexpr double kDoublesPerVariable = 8;
constexpr double kQuarterTurn = EIGEN_PI / 2;
constexpr double kMaxDoubles = 1 << 28;  // 2 GiB

}  // namespace

void AppendGrid(Term* term, int count, std::vector<Cut>* cuts,
                double crowding) {
  const Domain& domain = *term->domain;
  const int k = domain.dimension();
  const auto size = std::lround(std::pow(count, k));
  if (cuts->empty()) cuts->reserve(size * term->num_channels());
  for (auto node = 0L; node < size; ++node) {
    Point u(k);
    auto rest = node;
    for (int j = 0; j < k; ++j, rest /= count) {
      u[j] = count > 1
                 ? -1.0 + 2.0 * static_cast<double>(rest % count) / (count - 1)
                 : 0.0;
    }
    if (crowding > 0.0 && k == 1 && std::abs(u[0]) < 1.0)
      u[0] += crowding * (std::sin(u[0] * kQuarterTurn) - u[0]);
    const Point t = domain.ToIndex(domain.FromCube(u));
    term->ForEachChannel([&](Channel channel) {
      // An equality is one row, with a multiplier of either sign.
      if (!term->is_equality || channel.sign > 0)
        cuts->emplace_back(term, channel, t);
    });
  }
}

bool GridsFit(const std::vector<Term>& terms, const std::vector<int>& counts) {
  double doubles = 0.0;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const Term& term = terms[i];
    if (term.domain->dimension() == 0) continue;
    doubles += std::pow(counts[i], term.domain->dimension()) *
               term.num_channels() *
               (kDoublesPerCut + kDoublesPerVariable * term.size());
  }
  return doubles <= kMaxDoubles;
}

}  // namespace ceres_sip::internal
