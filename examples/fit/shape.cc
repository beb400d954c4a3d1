#include "fit/shape.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "ceres_sip/ceres_sip.h"
#include "fit/chebyshev.h"

namespace fit {
namespace {

// A functor's number of blocks is fixed when it is compiled. There are two
// sizes, a cubic's and the largest, and the blocks that a piece does not need
// are held constant.
constexpr int kSmallSize = 4;
constexpr int kLargeSize = kMaxDegree + 1;

// One condition on one piece:  g = sum_k (map * c)_k T_k(s) - bound.
// Derivatives are taken in s, which frees g of the units of x.
class PieceCondition {
 public:
  PieceCondition(const Piece& piece, const Condition& condition)
      : map_(condition.sign * piece.to_series),
        bound_(condition.sign * condition.bound) {
    for (int i = 0; i < condition.order; ++i) {
      map_ = ChebyshevDerivative(piece.size()) * map_;
    }
  }

  // The coefficients follow s, one block each, and g comes last.
  template <typename T, typename... Pointers>
  bool operator()(const T* s, Pointers... pointers) const {
    constexpr int kSize = sizeof...(pointers) - 1;
    const std::array<const T*, kSize + 1> c = {pointers...};
    std::array<T, kSize> terms;
    EvaluateChebyshev(*s, map_.rows(), terms.data());
    T g(-bound_);
    for (int k = 0; k < map_.rows(); ++k) {
      T a(0.0);
      for (int j = 0; j < map_.cols(); ++j) {
        if (map_(k, j) != 0.0) a += map_(k, j) * *c[j];
      }
      g += a * terms[k];
    }
    *std::get<kSize>(std::tie(pointers...)) = g;
    return true;
  }

 private:
  Eigen::MatrixXd map_;
  double bound_;
};

template <size_t>
constexpr int kScalar = 1;

template <size_t... Is>
ceres_sip::ConstraintFunction* Certify(PieceCondition* functor,
                                       std::index_sequence<Is...> /*unused*/) {
  return new ceres_sip::CertifiedConstraintFunction<PieceCondition, 1, 1,
                                                    kScalar<Is>...>(functor);
}

// Neighbouring pieces both report the knot that they share.
void SortAndMerge(const Basis& basis, std::vector<Binding>* bindings) {
  std::sort(bindings->begin(), bindings->end(),
            [](const Binding& a, const Binding& b) {
              return std::tie(a.name, a.x) < std::tie(b.name, b.x);
            });
  const auto same = [&](const Binding& a, const Binding& b) {
    const double width = basis.pieces[basis.PieceAt(a.x)].half_width;
    return a.name == b.name && std::abs(a.x - b.x) <= kTolerance * width;
  };
  bindings->erase(std::unique(bindings->begin(), bindings->end(), same),
                  bindings->end());
}

}  // namespace

std::vector<Condition> ListConditions(const Shape& shape, const Data& data) {
  std::vector<Condition> conditions;
  const auto add = [&](std::string name, int order, double sign, double bound) {
    conditions.push_back({std::move(name), order, sign, bound,
                          shape.range.value_or(data.range())});
  };
  if (shape.increasing) add("increasing", 1, -1.0, 0.0);
  if (shape.decreasing) add("decreasing", 1, 1.0, 0.0);
  if (shape.convex) add("convex", 2, -1.0, 0.0);
  if (shape.concave) add("concave", 2, 1.0, 0.0);
  if (shape.min) add("min", 0, -1.0, data.units.ToV(*shape.min));
  if (shape.max) add("max", 0, 1.0, data.units.ToV(*shape.max));
  return conditions;
}

Fit SolveWithShape(const Basis& basis, const std::vector<Condition>& conditions,
                   const Eigen::VectorXd& start, const CostBuilder& add_cost) {
  Fit fit;
  fit.c = start;
  ceres::Problem problem;
  ceres_sip::Problem sip(&problem);
  add_cost(&fit.c, &problem, &sip);

  std::array<double, kLargeSize> padding{};
  std::map<ceres_sip::BlockId, std::pair<const Condition*, const Piece*>>
      owners;
  for (const Piece& piece : basis.pieces) {
    const bool is_small = piece.size() <= kSmallSize;
    std::vector<double*> blocks = piece.Blocks(&fit.c);
    for (int j = piece.size(); j < (is_small ? kSmallSize : kLargeSize); ++j) {
      problem.AddParameterBlock(&padding[j], 1);
      problem.SetParameterBlockConstant(&padding[j]);
      blocks.push_back(&padding[j]);
    }
    for (const Condition& condition : conditions) {
      const double lower = std::max(condition.range.lower, piece.domain.lower);
      const double upper = std::min(condition.range.upper, piece.domain.upper);
      if (lower > upper) continue;
      const auto set =
          ceres_sip::IndexSet::Interval(piece.ToS(lower), piece.ToS(upper));
      auto* functor = new PieceCondition(piece, condition);
      const ceres_sip::BlockId id = sip.AddConstraintBlock(
          is_small ? Certify(functor, std::make_index_sequence<kSmallSize>())
                   : Certify(functor, std::make_index_sequence<kLargeSize>()),
          set, blocks);
      sip.SetBlockName(id, "--" + condition.name);
      owners[id] = {&condition, &piece};
    }
  }

  ceres_sip::Solver::Options options;
  options.feasibility_tolerance = kTolerance;
  options.optimality_tolerance = kTolerance;
  ceres_sip::Solver::Summary summary;
  ceres_sip::Solve(options, &sip, &summary);

  fit.termination = summary.termination_type;
  fit.message = summary.message;
  fit.certified = summary.certified;
  for (const ceres_sip::ActivePoint& point : summary.active_points) {
    const auto owner = owners.find(point.block);
    if (owner == owners.end()) continue;
    const auto [condition, piece] = owner->second;
    fit.bindings.push_back({condition->name, piece->ToX(point.t[0])});
  }
  SortAndMerge(basis, &fit.bindings);
  return fit;
}

}  // namespace fit
