// Below, y_k stands for f^(k)(x) h^k / k!, and y_0 is given.

#include <algorithm>
#include <array>

#include "proof/elementary.h"
#include "proof/polynomial.h"

namespace ceres_sip::internal::proof {
namespace {

// Each pair is the doubles on either side of the constant.
constexpr Interval kLn2(0x1.62e42fefa39efp-1, 0x1.62e42fefa39f0p-1);
constexpr Interval kLn10(0x1.26bb1bbb55515p+1, 0x1.26bb1bbb55516p+1);
constexpr Interval kTwoOverRootPi(0x1.20dd750429b6dp+0, 0x1.20dd750429b6ep+0);

Interval RangeOf(Function function, Interval x) {
  return Elementary{function}.Range(x);
}

// For f''' = sign f', given f' and f'':  y_(k+2) = sign y_k h^2 / ((k+1)(k+2)).
void Periodic(Interval first, Interval second, double sign, Interval h,
              int order, Interval* y) {
  const Interval factor = Square(h) * sign;
  y[1] = first * h;
  if (order >= 2) y[2] = second * Square(h) * 0.5;
  for (int k = 3; k <= order; ++k) y[k] = y[k - 2] * factor / (k * (k - 1.0));
}

// For f' = c x^(p - 1), given y_1:  y_(k+1) = y_k (h / x) (p - k) / (k + 1).
void Binomial(Interval first, Interval p, Interval ratio, int order,
              Interval* y) {
  y[1] = first;
  for (int k = 1; k < order; ++k) y[k + 1] = y[k] * ratio * (p - k) / (k + 1.0);
}

// For f' = c q^p with q = 1 + sign x^2, given f'. From q f'' = p q' f':
//   sign q k (k + 1) y_(k+1) = 2 x h (p - k + 1) k y_k
//                              + h^2 (2 p - k + 2) (k - 1) y_(k-1)
void InverseTrigonometric(Interval first, Interval x, double sign, double p,
                          Interval h, int order, Interval* y) {
  const Interval q = 1.0 + Square(x) * sign;
  const Interval linear = x * h * (2.0 * sign) / q;
  const Interval quadratic = Square(h) * sign / q;
  y[1] = first * h;
  for (int k = 1; k < order; ++k) {
    y[k + 1] = (linear * y[k] * ((p - k + 1.0) * k) +
                quadratic * y[k - 1] * ((2.0 * p - k + 2.0) * (k - 1.0))) /
               (k * (k + 1.0));
  }
}

// For f' = sign (2 / sqrt(pi)) exp(-x^2). From f'' = -2 x f':
//   y_(k+1) = -2 (x h k y_k + h^2 (k - 1) y_(k-1)) / (k (k + 1))
void ErrorFunction(Interval x, double sign, Interval h, int order,
                   Interval* y) {
  y[1] = kTwoOverRootPi * RangeOf(Function::kExp, -Square(x)) * h * sign;
  for (int k = 1; k < order; ++k) {
    y[k + 1] = (x * h * y[k] * k + Square(h) * y[k - 1] * (k - 1.0)) /
               (-0.5 * k * (k + 1.0));
  }
}

// For f' = 1 + sign f^2:  y_(k+1) = sign h sum_j y_j y_(k-j) / (k + 1).
void Tangent(double sign, Interval h, int order, Interval* y) {
  y[1] = (1.0 + Square(y[0]) * sign) * h;
  for (int k = 1; k < order; ++k) {
    Interval sum = k % 2 == 0 ? Square(y[k / 2]) : 0.0;
    for (int j = 0; 2 * j < k; ++j) sum = sum + y[j] * y[k - j] * 2.0;
    y[k + 1] = sum * h / (sign * (k + 1.0));
  }
}

// J_n' = (J_(n-1) - J_(n+1)) / 2, applied k times to a row of neighbours.
void Bessel(double n, Interval x, Interval h, int order, Interval* y) {
  std::array<Interval, 2 * (kMaxOrder + 1) + 1> row{};
  for (int j = 0; j <= 2 * order; ++j) {
    row[j] = Elementary{Function::kBessel, n - order + j}.Range(x);
  }
  for (int k = 1; k <= order; ++k) {
    const Interval factor = h / (2.0 * k);
    for (int j = 0; j <= 2 * (order - k); ++j) {
      row[j] = (row[j] - row[j + 2]) * factor;
    }
    y[k] = row[order - k];
  }
}

}  // namespace

void Elementary::Series(Interval x, double step, int order,
                        Interval* terms) const {
  Interval* y = terms;
  y[0] = Range(x);
  if (order == 0) return;
  const Interval h = step;
  const auto power = [&](Interval p) {
    if (x.Contains(0.0)) {
      std::fill_n(y + 1, order, kRealLine);
    } else {
      Binomial(y[0] * p * (h / x), p, h / x, order, y);
    }
  };
  const auto logarithm = [&](Interval s, Interval log_of_base) {
    Binomial(h / s / log_of_base, 0.0, h / s, order, y);
  };
  const auto arcsine = [&](double sign) {
    const Interval root = RangeOf(Function::kSqrt, 1.0 - Square(x));
    InverseTrigonometric(sign / root, x, -1.0, -0.5, h, order, y);
  };
  switch (function) {
    case Function::kAcos:
      return arcsine(-1.0);
    case Function::kAsin:
      return arcsine(1.0);
    case Function::kAtan:
      return InverseTrigonometric(1.0 / (1.0 + Square(x)), x, 1.0, -1.0, h,
                                  order, y);
    case Function::kBessel:
      return Bessel(parameter.lower, x, h, order, y);
    case Function::kCbrt:
      return power(Interval(1.0) / 3.0);
    case Function::kCos:
      return Periodic(-RangeOf(Function::kSin, x), -y[0], -1.0, h, order, y);
    case Function::kCosh:
      return Periodic(RangeOf(Function::kSinh, x), y[0], 1.0, h, order, y);
    case Function::kErf:
      return ErrorFunction(x, 1.0, h, order, y);
    case Function::kErfc:
      return ErrorFunction(x, -1.0, h, order, y);
    case Function::kExp:
      return Periodic(y[0], y[0], 1.0, h, order, y);
    case Function::kExp2:
      return Periodic(y[0], y[0], 1.0, h * kLn2, order, y);
    case Function::kExpm1:
      return Periodic(y[0] + 1.0, y[0] + 1.0, 1.0, h, order, y);
    case Function::kLog:
      return logarithm(x, 1.0);
    case Function::kLog10:
      return logarithm(x, kLn10);
    case Function::kLog1p:
      return logarithm(x + 1.0, 1.0);
    case Function::kLog2:
      return logarithm(x, kLn2);
    case Function::kPower:
      return power(parameter);
    case Function::kReciprocal:
      return power(-1.0);
    case Function::kSin:
      return Periodic(RangeOf(Function::kCos, x), -y[0], -1.0, h, order, y);
    case Function::kSinh:
      return Periodic(RangeOf(Function::kCosh, x), y[0], 1.0, h, order, y);
    case Function::kSqrt:
      return power(0.5);
    case Function::kTan:
      return Tangent(1.0, h, order, y);
    case Function::kTanh:
      return Tangent(-1.0, h, order, y);
  }
}

}  // namespace ceres_sip::internal::proof
