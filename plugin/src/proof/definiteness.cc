#include "proof/definiteness.h"

#include <algorithm>
#include <numeric>

namespace ceres_sip::internal::proof {

// The most negative pivot goes first, which leaves those near 0 undivided.
bool AreEigenvaluesBelow(const std::vector<EnclosureJet>& entries, int order,
                         double limit,
                         const std::function<double(const Enclosure&)>& upper) {
  std::vector<EnclosureJet> rest(entries.size());
  const auto at = [&](int i, int j) -> EnclosureJet& {
    return rest[std::max(i, j) * order + std::min(i, j)];
  };
  for (int i = 0; i < order; ++i) {
    at(i, i) = entries[i * order + i] - limit;
    for (int j = 0; j < i; ++j)
      at(i, j) = 0.5 * (entries[i * order + j] + entries[j * order + i]);
  }
  std::vector<int> rows(order);
  std::iota(rows.begin(), rows.end(), 0);
  while (!rows.empty()) {
    int pivot = -1;
    double least = 0.0;
    for (const int i : rows) {
      const double bound = upper(at(i, i).a);
      if (!(bound < 0.0)) return false;
      if (bound < least) pivot = i;
      least = std::min(least, bound);
    }
    rows.erase(std::find(rows.begin(), rows.end(), pivot));
    for (const int i : rows) {
      const EnclosureJet factor = at(i, pivot) / at(pivot, pivot);
      for (const int j : rows) {
        if (j <= i) at(i, j) -= factor * at(j, pivot);
      }
    }
  }
  return true;
}

}  // namespace ceres_sip::internal::proof
