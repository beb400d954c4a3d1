#include "search/doubts.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "base/scans.h"
#include "linalg/dense.h"

namespace ceres_sip::internal {
namespace {

// g is resolved where the cubic's error is below this share of g's local
// variation. A sinusoid then has about seven samples a period.
constexpr double kResolvedError = 0.01;

// A resolved g exceeds the cubic by at most this many times the error.
constexpr double kResolvedOvershoot = 2;

// From three divided differences d of one order, g[s_0, ..., s_k+1] of two
// orders more, with one division for
//
//   ((d2 - d1) / (s_k+1 - s_1) - (d1 - d0) / (s_k - s_0)) / (s_k+1 - s_0).
inline double DivideTwice(const double* s, const double* d, int k) {
  const double left = s[k] - s[0];
  const double right = s[k + 1] - s[1];
  return ((d[2] - d[1]) * left - (d[1] - d[0]) * right) /
         (left * right * (s[k + 1] - s[0]));
}

// At the middle m of an interval, the cubic through samples s0..s3 errs by
//
//   g[s0, ..., s4] (m - s0) (m - s1) (m - s2) (m - s3),
//
// with the divided difference taken on either side, as one can vanish by luck.
inline double ErrorAt(double m, const double* s, double left, double right) {
  return (left > right ? left : right) *
         std::abs((m - s[0]) * (m - s[1]) * (m - s[2]) * (m - s[3]));
}

// Writes the second divided difference and the error on each interval between
// `count` samples.
CERES_SIP_VECTORIZED void EstimateErrors(const double* s, const double* g,
                                         int count, double* __restrict second,
                                         double* __restrict fourth,
                                         double* __restrict errors) {
  for (int i = 0; i < count - 2; ++i) second[i] = DivideTwice(s + i, g + i, 1);
  second[count - 2] = second[count - 3];
  for (int i = 0; i < count - 4; ++i)
    fourth[i] = std::abs(DivideTwice(s + i, second + i, 3));
  for (int i = kReach; i < count - 4; ++i) {
    errors[i] = ErrorAt((s[i] + s[i + 1]) / 2, s + i - 1, fourth[i - kReach],
                        fourth[i - 1]);
  }
  for (const int i : {0, 1, count - 4, count - 3, count - 2}) {
    errors[i] =
        ErrorAt((s[i] + s[i + 1]) / 2, s + std::clamp(i - 1, 0, count - 4),
                fourth[std::clamp(i - kReach, 0, count - 5)],
                fourth[std::clamp(i - 1, 0, count - 5)]);
  }
}

CERES_SIP_VECTORIZED bool IsAnyAbove(const double* values, int count,
                                     double limit) {
  std::int64_t num_above = 0;
  for (int i = 0; i < count; ++i) num_above += values[i] > limit ? 1 : 0;
  return num_above > 0;
}

// An interval's doubt is a double, so that it shares a pack with the rest.
constexpr double kNone = 0;
constexpr double kMayBeUnresolved = 1;
constexpr double kMayCross = 2;

// Writes the doubt of `count` intervals, and returns whether there is any. Few
// have one, so this has no branches.
CERES_SIP_VECTORIZED bool ScreenIntervals(const double* s, const double* g,
                                          const double* second,
                                          const double* errors, int count,
                                          Screen screen,
                                          double* __restrict doubts) {
  const double mirror = screen.is_two_sided ? -1.0 : 1.0;
  std::int64_t num_doubts = 0;
  for (int i = 0; i < count; ++i) {
    const double error = errors[i];
    const double width = s[i + 1] - s[i];
    const double left = g[i];
    const double right = g[i + 1];
    const double top = std::max(std::max(left, mirror * left),
                                std::max(right, mirror * right)) +
                       std::abs(second[i]) * width * width / 4;
    double doubt = error > kResolvedError * std::abs(right - left)
                       ? kMayBeUnresolved
                       : kNone;
    doubt =
        top + kResolvedOvershoot * error > screen.crossing ? kMayCross : doubt;
    doubt = top + screen.overshoot * error > screen.threshold ? doubt : kNone;
    doubts[i] = doubt = error > screen.negligible ? doubt : kNone;
    num_doubts += doubt != kNone ? 1 : 0;
  }
  return num_doubts > 0;
}

}  // namespace

bool FindDoubts(const double* s, const double* g, int count,
                const Screen& screen, double* doubts) {
  double* const second = doubts + count;
  double* const errors = second + count;
  EstimateErrors(s, g, count, second, /*fourth=*/doubts, errors);
  if (!IsAnyAbove(errors, count - 1, screen.negligible) ||
      !ScreenIntervals(s, g, second, errors, count - 1, screen, doubts)) {
    return false;
  }
  for (int i = 0; i < count - 1; ++i) {
    if (doubts[i] == kNone) continue;
    const auto [low, high] =
        std::minmax_element(g + std::clamp(i - kReach, 0, count - 5),
                            g + std::clamp(i - 1, 0, count - 5) + 5);
    const bool stands =
        s[i + 1] - s[i] >= screen.min_width &&
        errors[i] > kRounding * std::max(-*low, *high) &&
        (doubts[i] == kMayCross || errors[i] > kResolvedError * (*high - *low));
    if (!stands) doubts[i] = kNone;
  }
  return true;
}

}  // namespace ceres_sip::internal
