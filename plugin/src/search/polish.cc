#include "search/polish.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace ceres_sip::internal {
namespace {

// Golden sections alone reach the resolution of a double within this many.
constexpr int kMaxPolishSteps = 200;
constexpr double kGoldenSection = 0.381966;

// A parabolic search that has not halved its bracket in this many steps is
// working on a kink.
constexpr int kStepsPerHalving = 3;

// Each probe for a peak that hides next to an end is this much closer to it.
constexpr double kEndProbeRatio = 1.0 / 32;

// The interpolant starts from the highest sample and this many on either side.
constexpr int kNeighbours = 2;
// On a smooth peak each of its steps gains several digits.
constexpr int kMaxInterpolations = 4;
// A peak is smooth if the interpolant predicts g to this share of its drop to
// the neighbours. A kink misses by about a tenth.
constexpr double kSmoothError = 3e-3;

// A point of a one-dimensional chart and a channel's value there.
struct LinePoint {
  double y;
  double value;
};

// If g is concave, it stays below the line from `outer` through `inner`. This
// is that line's rise from `inner` to the position `end`.
double Rise(const LinePoint& outer, const LinePoint& inner, double end) {
  return (inner.value - outer.value) / (inner.y - outer.y) * (end - inner.y);
}

// Three points a < b < c, of which b is highest.
struct Bracket {
  void Narrow(const LinePoint& trial) {
    if (trial.value > b.value) {
      (trial.y > b.y ? a : c) = b;
      b = trial;
    } else {
      (trial.y > b.y ? c : a) = trial;
    }
  }
  LinePoint a;
  LinePoint b;
  LinePoint c;
};

// Narrows a bracket by parabolas through its points, until no concave g could
// rise within it by more than the precision.
LinePoint PolishBracket(Slice* slice, const Channel& channel, Bracket bracket) {
  const LinePoint& a = bracket.a;
  const LinePoint& b = bracket.b;
  const LinePoint& c = bracket.c;
  const double resolution = slice->domain().resolution();
  double checkpoint = c.y - a.y;
  for (int step = 1; step <= kMaxPolishSteps && slice->ok(); ++step) {
    const double gain_right = Rise(a, b, c.y);
    const double gain_left = Rise(c, b, a.y);
    const double gain = std::max(gain_left, gain_right);
    const double precision = slice->Precision(b.value);
    if (!(gain > precision) || c.y - a.y <= 4 * resolution) break;

    // The parabola is -bend (y - vertex)^2 + constant.
    const double left_slope = (b.value - a.value) / (b.y - a.y);
    const double bend =
        (left_slope + (b.value - c.value) / (c.y - b.y)) / (c.y - a.y);
    double y = (a.y + b.y) / 2 + left_slope / (2 * bend);
    const double settled =
        std::max(std::sqrt(precision / bend) / 2, resolution);
    if (std::abs(y - b.y) < settled) {
      // b is the top: close the bracket on it.
      const double room = (gain_right > gain_left ? c.y : a.y) - b.y;
      y = b.y + std::copysign(std::min(settled, std::abs(room) / 2), room);
    } else if (step % kStepsPerHalving == 0 &&
               c.y - a.y > std::exchange(checkpoint, c.y - a.y) / 2) {
      y = b.y;
    }
    if (!(a.y < y && y < c.y) || y == b.y) {
      y = b.y + kGoldenSection * ((c.y - b.y > b.y - a.y ? c.y : a.y) - b.y);
    }

    bracket.Narrow({y, slice->Value(&y, channel)});
  }
  return b;
}

// The end is higher than the next sample, but a peak may lie between them.
LinePoint PolishEnd(Slice* slice, const Channel& channel, LinePoint end,
                    LinePoint next) {
  const double precision = slice->Precision(end.value);
  while (std::abs(next.y - end.y) * kEndProbeRatio >
         slice->domain().resolution()) {
    const double y = end.y + kEndProbeRatio * (next.y - end.y);
    const LinePoint probe{y, slice->Value(&y, channel)};
    if (probe.value > end.value) {
      return end.y < y ? PolishBracket(slice, channel, {end, probe, next})
                       : PolishBracket(slice, channel, {next, probe, end});
    }
    if (!(probe.value + Rise(next, probe, end.y) > end.value + precision))
      break;
    next = probe;
  }
  return end;
}

// The polynomial through some points, in Newton's form
//
//   p(y) = c0 + (y - y0) (c1 + (y - y1) (c2 + ...)).
class Interpolant {
 public:
  // Returns by how much p missed the point.
  double Add(const LinePoint& point) {
    double miss = point.value;
    double product = 1.0;
    for (int k = 0; k < size_; ++k) {
      miss -= coefficients_[k] * product;
      product *= point.y - nodes_[k];
    }
    nodes_[size_] = point.y;
    coefficients_[size_++] = miss / product;
    return miss;
  }

  // Moves y by Newton's step towards the top, and returns the gain. That is not
  // positive where p does not bend down.
  double Climb(double* y) const {
    double value = 0.0;
    double slope = 0.0;
    double half_second = 0.0;
    for (int k = size_ - 1; k >= 0; --k) {
      const double distance = *y - nodes_[k];
      half_second = half_second * distance + slope;
      slope = slope * distance + value;
      value = value * distance + coefficients_[k];
    }
    const double step = -slope / (2 * half_second);
    *y += step;
    return half_second < 0.0 ? step * slope / 2 : -1.0;
  }

 private:
  static constexpr int kCapacity = 2 * kNeighbours + 1 + kMaxInterpolations;
  std::array<double, kCapacity> nodes_{};
  std::array<double, kCapacity> coefficients_{};
  int size_ = 0;
};

// Narrows a bracket by the polynomial through all points seen, with a third of
// the evaluations that parabolas take. True if that polynomial has predicted g
// and leaves nothing to gain, which is evidence and not a bound.
bool PolishSmoothPeak(Slice* slice, const Channel& channel,
                      Interpolant polynomial, Bracket* bracket) {
  const LinePoint& b = bracket->b;
  const double drop = b.value - std::min(bracket->a.value, bracket->c.value);
  for (int i = 0; slice->ok(); ++i) {
    double y = b.y;
    const double gain = polynomial.Climb(&y);
    if (!(gain >= 0.0)) return false;
    // Each earlier pass has seen the polynomial predict g.
    if (gain <= slice->Precision(b.value)) return i > 0;
    // The first step is long enough to need a second.
    if (i == 0) polynomial.Climb(&y);
    if (i == kMaxInterpolations || !(bracket->a.y < y && y < bracket->c.y) ||
        y == b.y) {
      return false;
    }
    const LinePoint trial{y, slice->Value(&y, channel)};
    bracket->Narrow(trial);
    const double miss = std::abs(polynomial.Add(trial));
    if (!(miss <= kSmoothError * drop && (i == 0 || miss <= gain)))
      return false;
  }
  return false;
}

LinePoint Polish(Slice* slice, const LineSamples& samples, int i,
                 const Channel& channel) {
  const auto at = [&](int k) {
    return LinePoint{samples.position(k), samples.value(k, channel)};
  };
  const int last = samples.size() - 1;
  // Unresolved samples have countless maxima, and none is worth polishing.
  if (slice->status() != SearchStatus::kComplete) return at(i);
  if (i == 0 || i == last) {
    return PolishEnd(slice, channel, at(i), at(i == 0 ? 1 : last - 1));
  }
  Bracket bracket{at(i - 1), at(i), at(i + 1)};
  if (!slice->request().is_thorough) {
    Interpolant polynomial;
    polynomial.Add(bracket.b);
    const int first = std::clamp(i - kNeighbours, 0, last - 2 * kNeighbours);
    for (int k = first; k <= first + 2 * kNeighbours; ++k) {
      if (k != i) polynomial.Add(at(k));
    }
    if (PolishSmoothPeak(slice, channel, polynomial, &bracket))
      return bracket.b;
  }
  return PolishBracket(slice, channel, bracket);
}

}  // namespace

Peak PolishedPeak(Slice* slice, const LineSamples& samples, int i,
                  const Channel& channel) {
  const LinePoint top = Polish(slice, samples, i, channel);
  const double width = (samples.position(std::min(i + 1, samples.size() - 1)) -
                        samples.position(std::max(i - 1, 0))) /
                       2;
  return {slice->domain().ToIndex(Point::Constant(1, top.y)), channel,
          top.value, width};
}

}  // namespace ceres_sip::internal
