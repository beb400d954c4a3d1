// Runs ceres_sip_fit, and rebuilds its curves from the coefficients it prints.

#ifndef CERES_SIP_TESTS_FIT_TOOL_H_
#define CERES_SIP_TESTS_FIT_TOOL_H_

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <functional>
#include <random>
#include <utility>

#include "nlohmann/json.hpp"
#include "support/files.h"
#include "support/program.h"
#include "support/table/table.h"

namespace ceres_sip::test {

using boost::test_tools::tolerance;
using Json = nlohmann::json;
using Values = std::vector<double>;

// The Cox-de Boor recursion, on half-open spans.
inline double BSpline(const Values& knots, int i, int degree, double x) {
  if (degree == 0) return knots[i] <= x && x < knots[i + 1];
  const auto ramp = [&](int j) {
    const double span = knots[j + degree] - knots[j];
    return span > 0 ? (x - knots[j]) / span : 0.0;
  };
  return ramp(i) * BSpline(knots, i, degree - 1, x) +
         (1 - ramp(i + 1)) * BSpline(knots, i + 1, degree - 1, x);
}

inline std::function<double(double)> LagrangeCurve(const Values& nodes,
                                                   const Values& values) {
  return [=](double x) {
    double y = 0.0;
    for (size_t j = 0; j < nodes.size(); ++j) {
      double term = values[j];
      for (size_t k = 0; k < nodes.size(); ++k) {
        if (k != j) term *= (x - nodes[k]) / (nodes[j] - nodes[k]);
      }
      y += term;
    }
    return y;
  };
}

inline std::function<double(double)> ChebyshevCurve(const Json& series) {
  return [c = series.at("coefficients").get<Values>(),
          center = series.at("center").get<double>(),
          half_width = series.at("half_width").get<double>()](double x) {
    const long double s = (x - center) / half_width;
    long double y = 0.0;
    long double term = 1.0;
    long double before = s;
    for (const double coefficient : c) {
      y += coefficient * term;
      before = std::exchange(term, 2 * s * term - before);
    }
    return static_cast<double>(y);
  };
}

// From the simplest form that the tool calls accurate.
inline std::function<double(double)> CurveOf(const Json& fit) {
  if (!fit.value("chebyshev_accurate", true)) {
    return LagrangeCurve(fit.at("lagrange").at("nodes"),
                         fit.at("lagrange").at("values"));
  }
  if (!fit.value("coefficients_accurate", true))
    return ChebyshevCurve(fit.at("chebyshev"));
  const Values c = fit.at("coefficients");
  const Values knots = fit.value("knots", Values());
  return [=](double x) {
    double y = 0.0;
    for (int k = c.size() - 1; k >= 0; --k) {
      if (knots.empty()) {
        y = y * x + c[k];
      } else {
        y +=
            c[k] * BSpline(knots, k, 3,
                           std::min(x, std::nextafter(knots.back(), knots[0])));
      }
    }
    return y;
  };
}

// The least and greatest difference of the given order on a grid of the range.
inline std::pair<double, double> Extremes(const Json& fit, int order) {
  constexpr int kNumSteps = 1000;
  const auto f = CurveOf(fit);
  const Values range = fit.at("range");
  Values y;
  for (int i = 0; i <= kNumSteps; ++i) {
    y.push_back(f(range[0] + (range[1] - range[0]) * i / kNumSteps));
  }
  for (; order > 0; --order, y.pop_back()) {
    for (size_t i = 0; i + 1 < y.size(); ++i) y[i] = y[i + 1] - y[i];
  }
  const auto [least, greatest] = std::minmax_element(y.begin(), y.end());
  return {*least, *greatest};
}

struct Tool : Workspace {
  void Use(const std::string& name) {
    const auto columns =
        table::Parse(files::Read(CERES_SIP_DATA_DIR "/" + name), {}).columns;
    Use(columns[0].values, columns[1].values);
  }

  void Use(const Values& new_x, const Values& new_y) {
    x = new_x;
    y = new_y;
    std::string csv;
    for (size_t i = 0; i < x.size(); ++i) {
      csv += text::FromNumber(x[i]) + "," + text::FromNumber(y[i]) + "\n";
    }
    Write("data.csv", csv);
  }

  // Evenly spaced x in [0, 1], with uniform noise.
  void Use(int num_rows, const std::function<double(double)>& f, double noise) {
    std::mt19937 generator(1);
    Values new_x;
    Values new_y;
    for (int i = 0; i < num_rows; ++i) {
      new_x.push_back(i / (num_rows - 1.0));
      new_y.push_back(f(new_x.back()) +
                      noise * (2.0 * generator() / generator.max() - 1));
    }
    Use(new_x, new_y);
  }

  Json Fit(const std::string& options) const {
    const Printout printout =
        Run("ceres_sip_fit - --json " + options + " <data.csv");
    BOOST_TEST_REQUIRE(printout.exit_code == 0,
                       options << ": " << printout.err);
    Json fit = Json::parse(printout.out);
    BOOST_TEST(fit.at("termination") == "CONVERGENCE");
    BOOST_TEST(fit.at("rows") == x.size());
    return fit;
  }

  // The columns of a file that --curve wrote.
  std::vector<table::Column> Columns(
      const std::string& name, const std::vector<std::string>& wanted) const {
    table::Options options;
    options.columns = wanted;
    return table::Parse(Read(name), options).columns;
  }

  void CheckFails(const std::string& arguments, int exit_code,
                  const std::string& cause) const {
    const Printout printout = Run("ceres_sip_fit " + arguments);
    BOOST_TEST(printout.exit_code == exit_code, arguments);
    BOOST_TEST(printout.err.find(cause) != std::string::npos, printout.err);
  }

  Values Errors(const Json& fit) const {
    const auto f = CurveOf(fit);
    Values errors;
    for (size_t i = 0; i < x.size(); ++i) errors.push_back(f(x[i]) - y[i]);
    return errors;
  }

  double Cost(const Json& fit) const {
    double cost = 0.0;
    for (const double error : Errors(fit)) cost += error * error / 2;
    BOOST_TEST(fit.at("cost").get<double>() == cost, tolerance(1e-7));
    return cost;
  }

  Values x;
  Values y;
};

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_FIT_TOOL_H_
