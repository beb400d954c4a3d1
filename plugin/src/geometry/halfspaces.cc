#include "geometry/halfspaces.h"

#include <numeric>
#include <utility>
#include <vector>

#include "qp/dual_active_set.h"

namespace ceres_sip::internal {

Halfspaces::Halfspaces(Matrix all_normals, Vector all_offsets)
    : normals(std::move(all_normals)),
      offsets(std::move(all_offsets)),
      tolerances(kRounding * offsets.cwiseAbs()),
      leniencies(tolerances) {}

Vector Halfspaces::Nearest(const Vector& target, Vector* multipliers) const {
  const int n = SizeOf(target);
  const int m = SizeOf(offsets);
  std::vector<int> columns(n);
  std::iota(columns.begin(), columns.end(), 0);
  LinearConstraints rows;
  rows.normals.Reserve(m, normals.size());
  for (int i = 0; i < m; ++i)
    rows.normals.Append(columns.data(), &normals(0, i), n);
  const Vector lengths = rows.normals.Normalize(Vector::Ones(n));
  rows.offsets = offsets.cwiseQuotient(lengths);
  rows.lower.setZero(m);
  rows.upper.setConstant(m, kInfinity);
  rows.noise = tolerances.cwiseQuotient(lengths);
  rows.tolerances = rows.upper;
  QpMethod::Solution solution = DualActiveSet(Matrix::Identity(n, n))
                                    .Solve(-target, rows, Vector::Zero(m), 0.0);
  if (multipliers != nullptr)
    *multipliers = solution.multipliers.cwiseQuotient(lengths);
  return std::move(solution.p);
}

}  // namespace ceres_sip::internal
