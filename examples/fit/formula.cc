#include "fit/formula.h"

#include <cmath>
#include <limits>

#include "fit/chebyshev.h"

namespace fit {
namespace {

using text::Concat;
using text::FromNumber;

// A whole number needs a point, or C may find it too large for an integer.
std::string Literal(double value) {
  const std::string number = FromNumber(value);
  return number.find_first_of(".e") == number.npos ? number + ".0" : number;
}

std::string Join(const Eigen::VectorXd& values, const char* separator) {
  std::string list;
  for (const double value : values) {
    list += (list.empty() ? "" : separator) + Literal(value);
  }
  return list;
}

std::string Declare(const Eigen::VectorXd& c) {
  return "  static const double c[] = {\n      " + Join(c, ",\n      ") +
         "};\n";
}

std::string PowersToCode(const Eigen::VectorXd& c) {
  return Concat("  // The coefficients of x^0, x^1, ...\n", Declare(c),
                "  double y = 0.0;\n  for (int k = ", c.size() - 1,
                "; k >= 0; --k) y = y * x + c[k];\n  return y;\n");
}

// Clenshaw's recurrence.
std::string SeriesToCode(const Piece& piece, const Eigen::VectorXd& c) {
  return Concat("  // A Chebyshev series, as powers of x would lose digits.\n",
                Declare(c), "  const double s = (x - ", Literal(piece.center),
                ") / ", Literal(piece.half_width), ";\n",
                "  double b1 = 0.0, b2 = 0.0;\n  for (int k = ", c.size() - 1,
                "; k > 0; --k) {\n"
                "    const double b0 = c[k] + 2.0 * s * b1 - b2;\n"
                "    b2 = b1;\n    b1 = b0;\n  }\n"
                "  return c[0] + s * b1 - b2;\n");
}

std::string SplineToCode(const Result& result) {
  const std::vector<Piece>& pieces = result.basis.pieces;
  // If the data are wider than this, or narrower than its inverse, the cube of
  // x - knot could take a coefficient out of the range of doubles.
  constexpr double kMaxPlainWidth = 1e20;
  const double width = result.basis.knots.back() - result.basis.knots.front();
  const bool is_plain = width < kMaxPlainWidth && width > 1.0 / kMaxPlainWidth;
  const double unit = is_plain ? 1.0 : width;
  const auto offset_from = [&](const std::string& knot) {
    return is_plain ? "x - " + knot
                    : Concat("(x - ", knot, ") / ", Literal(unit));
  };
  std::string code =
      Concat("  // A knot, then the coefficients of the powers of d = ",
             offset_from("knot"), ".\n  static const double c[][5] = {\n");
  for (const Piece& piece : pieces) {
    const double knot = result.basis.knots[piece.first + piece.size() - 1];
    const Eigen::VectorXd powers = ToPowers(
        SeriesOf(result, piece), piece.ToS(knot), unit / piece.half_width);
    code += Concat("      {", Literal(knot), ", ", Join(powers, ", "), "},\n");
  }
  return Concat(
      code, "  };\n  int i = 0;\n  while (i < ", pieces.size() - 1,
      " && x >= c[i + 1][0]) ++i;\n  const double d = ", offset_from("c[i][0]"),
      ";\n"
      "  return c[i][1] + d * (c[i][2] + d * (c[i][3] + d * c[i][4]));\n");
}

}  // namespace

Eigen::VectorXd SeriesOf(const Result& result, const Piece& piece) {
  Eigen::VectorXd series =
      result.data.units.spread * piece.to_series *
      result.constrained.c.segment(piece.first, piece.size());
  series[0] += result.data.units.center;
  return series;
}

Eigen::VectorXd Coefficients(const Result& result) {
  if (!result.basis.knots.empty()) {
    // B-splines add up to 1, so each takes the shift.
    return result.constrained.c.unaryExpr(
        [&](double v) { return result.data.units.ToY(v); });
  }
  const Piece& piece = result.basis.pieces[0];
  return ToPowers(SeriesOf(result, piece), piece.ToS(0.0),
                  1.0 / piece.half_width);
}

bool AreCoefficientsAccurate(const Result& result) {
  if (!result.basis.knots.empty()) return true;
  // Round-off shows everywhere, so a few points suffice.
  constexpr int kNumSteps = 100;
  const Eigen::VectorXd c = Coefficients(result);
  const Curve curve(result.basis, result.constrained.c);
  const auto [lower, upper] = result.Extent();
  for (int i = 0; i <= kNumSteps; ++i) {
    const double x = lower + (upper - lower) * i / kNumSteps;
    double y = 0.0;
    for (int k = c.size() - 1; k >= 0; --k) y = y * x + c[k];
    const double exact = result.data.units.ToY(curve(x));
    // Large values cannot be held to within less than their own round-off.
    const double allowed =
        kTolerance * result.data.units.spread +
        c.size() * std::numeric_limits<double>::epsilon() * std::abs(exact);
    if (!(std::abs(y - exact) <= allowed)) return false;
  }
  return true;
}

std::string ToCode(const Result& result) {
  const Piece& piece = result.basis.pieces[0];
  const std::string body = !result.basis.knots.empty() ? SplineToCode(result)
                           : AreCoefficientsAccurate(result)
                               ? PowersToCode(Coefficients(result))
                               : SeriesToCode(piece, SeriesOf(result, piece));
  return "double f(double x) {\n" + body + "}\n";
}

}  // namespace fit
