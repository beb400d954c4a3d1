#include "subproblem/scales.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ceres_sip::internal {
namespace {

// A variable's unit is the shortest move that changes some term by its scale.
// A term that nearly vanishes, such as x >= 1e-12, must not freeze the
// variable, so the unit is at least this share of the move that the Lagrangian,
// whose terms have a common unit, would notice.
constexpr double kMinUnitShare = 1e-3;

// A length below this share of |x| would drown its differences in rounding.
constexpr double kMinLengthShare = 1e-4;

// Keeps squares of scales, and their quotients, finite.
constexpr double kMinUnit = 1e-60;
constexpr double kMaxUnit = 1e60;

// The steepest slope in each variable among the cuts of one term.
struct TermSlopes {
  Term* term;
  double* steepest;
  double force;  // The sum of the multipliers.
};
using AllSlopes = SmallVector<TermSlopes, kFewValues>;

AllSlopes MeasureTerms(const std::vector<Cut>& cuts,
                       const std::vector<Row>& rows,
                       SmallMatrix<Vector>* storage) {
  Eigen::Index total = 0;
  ForEachTerm(cuts, [&](int first, int /*count*/) {
    total += rows[first].derivatives.cols();
  });
  double* next = storage->resize(total).setZero().data();
  AllSlopes result;
  ForEachTerm(cuts, [&](int first, int count) {
    Term* term = cuts[first].term;
    const Eigen::Index size = rows[first].derivatives.cols();
    result.push_back({term, next, 0.0});
    TermSlopes& slopes = result.back();
    Eigen::Map<Vector> steepest(std::exchange(next, next + size), size);
    term->scale = term->range;
    for (int i = first; i < first + count; ++i) {
      const Eigen::Map<const Vector> gradient(rows[i].derivatives.data(), size);
      slopes.force += std::abs(cuts[i].multiplier);
      steepest = steepest.cwiseMax(gradient.cwiseAbs());
      term->scale =
          std::max(term->scale, std::abs(rows[i].g) + rows[i].summands);
    }
  });
  return result;
}

}  // namespace

Vector Scales::Lengths() const {
  // A huge unit may only mean that a slope vanishes here.
  return units.cwiseMin(sizes.cwiseMax(1.0)).cwiseMax(kMinLengthShare * sizes);
}

void FindSizes(const Variables& variables, Vector* result) {
  Vector& sizes = *result;
  sizes.resize(variables.tangent_size());
  for (const VariableBlock& block : variables.blocks()) {
    const Eigen::Map<const Vector> x(block.values, block.size);
    for (int j = 0; j < block.tangent_size; ++j) {
      if (block.manifold == nullptr) {
        sizes[block.offset + j] = std::abs(x[j]);
        continue;
      }
      const Vector along = variables.PlusJacobian(block).col(j).cwiseAbs();
      const double square = along.squaredNorm();
      sizes[block.offset + j] =
          square > 0.0 ? along.dot(x.cwiseAbs()) / square : 0.0;
    }
  }
}

void FindScales(const Variables& variables, const CostSlopes& slopes,
                const std::vector<Cut>& cuts, const std::vector<Row>& rows,
                const Vector& limits, Scales* result) {
  const int n = variables.tangent_size();
  Scales& scales = *result;
  scales.units.resize(n);
  FindSizes(variables, &scales.sizes);
  SmallMatrix<Vector> storage;
  const AllSlopes terms = MeasureTerms(cuts, rows, &storage);
  const auto prices = slopes.objective_gradient.cwiseAbs();

  Vector& shortest = scales.units.setConstant(kInfinity);
  SmallMatrix<Eigen::ArrayX3d, 3 * kFewVariables> columns;
  auto sums = columns.resize(n, 3);
  auto changes = sums.col(0);
  auto rates = sums.col(1);
  changes = (prices.array() > 0.0).cast<double>() * std::abs(slopes.cost);
  rates = prices;
  for (const TermSlopes& t : terms) {
    variables.ForEachColumn(t.term->support(), [&](int i, int j) {
      if (t.steepest[i] == 0.0 || t.term->scale == 0.0) return;
      shortest[j] = std::min(shortest[j], t.term->scale / t.steepest[i]);
      changes[j] += t.force * t.term->scale;
      rates[j] += t.force * t.steepest[i];
    });
  }
  // A term does not nearly vanish if it is large to another of its variables
  // that has a price. This one's price is then merely small.
  auto longest = sums.col(2).setConstant(kInfinity);
  for (const TermSlopes& t : terms) {
    double noticed = kInfinity;
    variables.ForEachColumn(t.term->support(), [&](int i, int j) {
      if (t.steepest[i] == 0.0 || prices[j] == 0.0 || changes[j] == 0.0) return;
      noticed = std::min(noticed, t.steepest[i] * changes[j] / rates[j]);
    });
    variables.ForEachColumn(t.term->support(), [&](int i, int j) {
      longest[j] = std::min(longest[j], noticed / t.steepest[i]);
    });
  }
  for (int j = 0; j < n; ++j) {
    double unit = shortest[j];
    if (slopes.residual_cost > 0.0 && slopes.residual_diagonal[j] > 0.0) {
      const double noticed =
          std::sqrt(slopes.residual_cost / slopes.residual_diagonal[j]);
      unit = std::clamp(unit, kMinUnitShare * noticed, noticed);
    }
    if (changes[j] > 0.0) {
      const double noticed = changes[j] / rates[j];
      unit =
          unit == kInfinity
              ? noticed
              : std::max(unit, std::min(kMinUnitShare * noticed, longest[j]));
    }
    scales.units[j] =
        std::min(unit < kInfinity ? unit : scales.sizes[j], limits[j]);
  }

  // A term that vanishes takes its scale from its variables, and hands it on.
  for (const TermSlopes& t : terms) {
    double reach = 0.0;
    variables.ForEachColumn(t.term->support(), [&](int i, int j) {
      reach = std::max(reach, t.steepest[i] * scales.units[j]);
    });
    if (t.term->scale < kMinUnitShare * reach) t.term->scale = reach;
    variables.ForEachColumn(t.term->support(), [&](int i, int j) {
      if (scales.units[j] > 0.0 || t.steepest[i] == 0.0) return;
      scales.units[j] = std::min(t.term->scale / t.steepest[i], limits[j]);
    });
  }

  // A variable at 0 that nothing has a scale for takes one from the cost.
  scales.cost = std::max(slopes.residual_cost, prices.dot(scales.units));
  for (int j = 0; j < n; ++j) {
    double& unit = scales.units[j];
    if (unit == 0.0) {
      unit = std::min(limits[j], scales.cost * prices[j] > 0.0
                                     ? scales.cost / prices[j]
                                     : 1.0);
    }
    unit = std::clamp(unit, kMinUnit, kMaxUnit);
  }
  scales.cost = std::max(slopes.residual_cost, prices.dot(scales.units));
  if (!(scales.cost > 0.0)) {
    // A stationary point of the cost. Only the constraints can move it.
    const double curved =
        slopes.residual_diagonal.dot(scales.units.cwiseAbs2());
    scales.cost = curved > 0.0         ? curved
                  : slopes.cost != 0.0 ? std::abs(slopes.cost)
                                       : 1.0;
  }
}

void FindMetric(const Scales& scales, const CostSlopes& slopes,
                Vector* metric) {
  const auto diagonal = slopes.residual_diagonal.array();
  *metric = (diagonal > 0.0)
                .select(diagonal + slopes.objective_gradient.array().square() /
                                       scales.cost,
                        scales.cost / scales.units.array().square())
                .sqrt();
}

}  // namespace ceres_sip::internal
