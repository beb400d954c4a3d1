#include "fit/formula.h"

#include <cmath>
#include <functional>
#include <limits>

#include "fit/chebyshev.h"
#include "fit/lagrange_basis.h"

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

std::string Declare(const char* name, const Eigen::VectorXd& values) {
  return Concat("  static const double ", name, "[] = {\n      ",
                Join(values, ",\n      "), "};\n");
}

// Statements, and the expression that then gives the curve.
struct Code {
  std::string statements;
  std::string value;
};

Code PowersToCode(const Eigen::VectorXd& c) {
  return {Concat("  // The coefficients of x^0, x^1, ...\n", Declare("c", c),
                 "  double y = 0.0;\n  for (int k = ", c.size() - 1,
                 "; k >= 0; --k) y = y * x + c[k];\n"),
          "y"};
}

// Clenshaw's recurrence.
Code SeriesToCode(const PolynomialForms& forms) {
  return {Concat("  // A Chebyshev series, as powers of x would lose digits.\n",
                 Declare("c", forms.series), "  const double s = (x - ",
                 Literal(forms.center), ") / ", Literal(forms.half_width),
                 ";\n", "  double b1 = 0.0, b2 = 0.0;\n  for (int k = ",
                 forms.series.size() - 1,
                 "; k > 0; --k) {\n"
                 "    const double b0 = c[k] + 2.0 * s * b1 - b2;\n"
                 "    b2 = b1;\n    b1 = b0;\n  }\n"),
          "c[0] + s * b1 - b2"};
}

Code LagrangeToCode(const LagrangeBasis& basis, const Eigen::VectorXd& values) {
  const int n = values.size();
  return {
      Concat("  // Lagrange's form, as any series would lose digits.\n",
             Declare("node", Eigen::VectorXd::Map(basis.nodes().data(), n)),
             Declare("value", values),
             "  double y = 0.0;\n  for (int j = 0; j < ", n,
             "; ++j) {\n    double term = value[j];\n"
             "    for (int k = 0; k < ",
             n,
             "; ++k) {\n"
             "      if (k != j) term *= (x - node[k]) / (node[j] - node[k]);\n"
             "    }\n    y += term;\n  }\n"),
      "y"};
}

Eigen::VectorXd Unscale(const Ordinate& ordinate, Eigen::VectorXd series) {
  series *= ordinate.spread;
  series[0] += ordinate.center;
  return series;
}

Code SplineToCode(const SplineBasis& basis, const Result& result) {
  const std::vector<double>& knots = basis.knots();
  // If the data are wider than this, or narrower than its inverse, the cube of
  // x - knot could take a coefficient out of the range of doubles.
  constexpr double kMaxPlainWidth = 1e20;
  const double width = knots.back() - knots.front();
  const bool is_plain = width < kMaxPlainWidth && width > 1.0 / kMaxPlainWidth;
  const double unit = is_plain ? 1.0 : width;
  const auto offset_from = [&](const std::string& knot) {
    return is_plain ? "x - " + knot
                    : Concat("(x - ", knot, ") / ", Literal(unit));
  };
  std::string code =
      Concat("  // A knot, then the coefficients of the powers of d = ",
             offset_from("knot"), ".\n  static const double c[][5] = {\n");
  const Eigen::VectorXd& c = result.constrained.curve.c;
  for (const Piece& piece : basis.pieces()) {
    const double knot = knots[piece.first + piece.size() - 1];
    const Eigen::VectorXd powers = ToPowers(
        Unscale(result.data.ordinate,
                piece.to_series * c.segment(piece.first, piece.size())),
        piece.ToS(knot), unit / piece.half_width);
    code += Concat("      {", Literal(knot), ", ", Join(powers, ", "), "},\n");
  }
  return {Concat(code, "  };\n  int i = 0;\n  while (i < ",
                 basis.pieces().size() - 1,
                 " && x >= c[i + 1][0]) ++i;\n  const double d = ",
                 offset_from("c[i][0]"), ";\n"),
          "c[i][1] + d * (c[i][2] + d * (c[i][3] + d * c[i][4]))"};
}

Code CurveToCode(const Result& result) {
  const Basis* basis = result.constrained.curve.basis.get();
  if (const auto* spline = dynamic_cast<const SplineBasis*>(basis)) {
    return SplineToCode(*spline, result);
  }
  const PolynomialForms forms(result);
  if (forms.are_powers_accurate) return PowersToCode(forms.powers);
  const auto* lagrange = dynamic_cast<const LagrangeBasis*>(basis);
  return lagrange == nullptr || forms.is_series_accurate
             ? SeriesToCode(forms)
             : LagrangeToCode(*lagrange, Coefficients(result));
}

bool IsAccurate(const std::function<double(double)>& form,
                const Result& result) {
  // Round-off shows everywhere, so a few points suffice. Some are rows, as a
  // curve may be small only there.
  constexpr int kNumSteps = 100;
  const Curve& curve = result.constrained.curve;
  const Ordinate& ordinate = result.data.ordinate;
  const std::vector<Row>& rows = result.data.rows;
  const Range extent = result.extent();
  for (int i = 0; i <= kNumSteps; ++i) {
    for (const double x : {extent.lower + extent.width() * i / kNumSteps,
                           rows[(rows.size() - 1) * i / kNumSteps].x}) {
      const double exact = ordinate.center + ordinate.spread * curve(x);
      // Large values cannot be held to within less than their own round-off.
      const double allowed = kTolerance * ordinate.spread +
                             curve.c.size() *
                                 std::numeric_limits<double>::epsilon() *
                                 std::abs(exact);
      if (!(std::abs(form(x) - exact) <= allowed)) return false;
    }
  }
  return true;
}

}  // namespace

// B-splines and Lagrange's polynomials add up to 1, so each takes the shift.
Eigen::VectorXd Coefficients(const Result& result) {
  const Ordinate& ordinate = result.data.ordinate;
  return ordinate.center + ordinate.spread * result.constrained.curve.c.array();
}

PolynomialForms::PolynomialForms(const Result& result) {
  const Curve& curve = result.constrained.curve;
  const int size = curve.c.size();
  const bool is_series =
      dynamic_cast<const LagrangeBasis*>(curve.basis.get()) == nullptr;
  const Piece piece = is_series ? curve.basis->pieces()[0]
                                : Piece(result.data.range(), 0, size);
  center = piece.center;
  half_width = piece.half_width;
  const auto value_at = [&](double s) {
    return Eigen::RowVectorXd::Constant(1, curve(piece.ToX(s))).eval();
  };
  series = Unscale(result.data.ordinate,
                   is_series
                       ? curve.c
                       : Eigen::VectorXd(InterpolateChebyshev(size, value_at)));
  is_series_accurate =
      is_series ||
      IsAccurate([&](double x) { return piece.Derivative(0, x).dot(series); },
                 result);

  powers = ToPowers(series, piece.ToS(0.0), 1.0 / half_width);
  const auto horner = [&](double x) {
    double y = 0.0;
    for (int k = size - 1; k >= 0; --k) y = y * x + powers[k];
    return y;
  };
  are_powers_accurate = IsAccurate(horner, result);
}

std::string ToCode(const Result& result) {
  const Abscissa& abscissa = result.data.abscissa;
  const bool is_log_y = result.data.ordinate.is_log;
  const auto [statements, value] = CurveToCode(result);
  return Concat(
      abscissa.is_log || is_log_y ? "#include <math.h>\n\n" : "",
      "double f(double x) {\n",
      abscissa.dates ? "  // x is in " + abscissa.DescribeOrigin() + ".\n" : "",
      abscissa.is_log ? "  x = log(x);\n" : "", statements, "  return ",
      is_log_y ? "exp(" + value + ")" : value, ";\n}\n");
}

}  // namespace fit
