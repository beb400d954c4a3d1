#include "exchange/eigenvector_cuts.h"

#include <algorithm>
#include <cmath>

#include "linalg/dense.h"

namespace ceres_sip::internal {
namespace {

// Where the load leaves the directions open, the eigenvalues settle them, with
// this weight.
constexpr double kTieBreak = 1e-6;
// A slack eigenvector keeps its cut if it bears this share of the load.
constexpr double kLoadShare = 1e-2;
// Half the digits of G: no distance of eigenvalues is known better.
constexpr double kMinDistance = 1e-8;

// Turns the cluster's basis so that the load is diagonal in it.
void AlignWithLoad(const Matrix& load, const Vector& distances,
                   Eigen::Ref<Matrix> basis) {
  Matrix own = basis.transpose() * load * basis;
  if (basis.cols() < 2 || !(own.trace() > 0.0)) return;
  own.diagonal() -= kTieBreak * own.trace() * distances;
  Vector values;
  Matrix vectors;
  SymmetricEigen(own, &values, &vectors);
  basis = basis * vectors;
}

}  // namespace

Cuts EigenvectorCuts(const Cut& peak, double width, const Matrix& load,
                     const EigenvalueBand& band, CutEvaluator* evaluator) {
  const std::optional<Matrix> g = evaluator->MatrixAt(peak);
  if (!g) return {peak};
  Vector values;
  Matrix basis;
  SymmetricEigen(*g, &values, &basis);
  const int n = SizeOf(values);
  const double top = std::max(values[n - 1], band.limit);
  const double floor =
      std::max({band.cluster_width, kMinDistance * std::abs(top),
                kRounding * MaxNorm(values), kRounding * kRounding});
  const auto size =
      static_cast<int>((values.array() >= band.limit - floor).count());
  AlignWithLoad(load, (top - values.tail(size).array()) / floor,
                basis.rightCols(size));
  Vector distances = (top - values.array()).max(floor);
  distances.tail(size).setConstant(floor);
  const Matrix scaled =
      basis * distances.cwiseSqrt().cwiseInverse().asDiagonal();

  Cuts cuts;
  for (int i = n - 1; i >= 0; --i) {
    const double multiplier = basis.col(i).dot(load * basis.col(i));
    if (i < n - std::max(size, 1) && values[i] < band.limit - band.depth &&
        multiplier <= kLoadShare * load.trace())
      continue;
    // As in an LDL' factor, each turns only to those below it or beside it.
    Matrix others = scaled.leftCols(i < n - size ? i : n - 1);
    if (i < others.cols()) others.col(i) = scaled.col(n - 1);
    Cut& cut = cuts.emplace_back(peak.term, Channel::Along(basis.col(i)),
                                 peak.t, std::max(multiplier, 0.0));
    evaluator->AllowRotation(&cut, std::move(others));
  }
  for (Cut& cut : cuts) {
    if (peak.term->domain->dimension() > 0) evaluator->Refine(&cut, width);
  }
  return cuts;
}

}  // namespace ceres_sip::internal
