// The spline that the tool chooses by itself, and the confidence band.

#include "tool.h"

namespace ceres_sip::test {
namespace {

double Step(double t) { return std::tanh(8 * (t - 0.5)); }

struct Simulation : Tool {
  // The share of points, over many tables, at which the band holds the truth.
  double Coverage(const std::string& options, int num_rows,
                  double (*truth)(double)) {
    constexpr int kNumTables = 200;
    constexpr double kDeviation = 0.1;
    std::mt19937 generator(7);
    std::normal_distribution<double> noise;
    int num_covered = 0;
    int num_points = 0;
    for (int run = 0; run < kNumTables; ++run) {
      std::string csv = "x,y,sigma\n";
      const bool is_uneven = options.find("sigma") != options.npos;
      for (int i = 0; i < num_rows; ++i) {
        const double t = i / (num_rows - 1.0);
        const double sigma = kDeviation * (is_uneven ? 1 + 3 * t : 1);
        csv += text::Concat(t, ',', truth(t) + sigma * noise(generator), ',',
                            sigma, '\n');
      }
      Write("data.csv", csv);
      const Printout printout =
          Run("ceres_sip_fit data.csv --band --points 21 --curve curve.csv " +
              options);
      BOOST_TEST_REQUIRE(printout.exit_code == 0, printout.err);
      const auto band = Columns("curve.csv", {"1", "4", "5"});
      for (size_t i = 0; i < band[0].values.size(); ++i, ++num_points) {
        const double value = truth(band[0].values[i]);
        num_covered += band[1].values[i] <= value && value <= band[2].values[i];
      }
    }
    const double coverage = 1.0 * num_covered / num_points;
    BOOST_TEST_MESSAGE("Coverage with '" << options << "': " << coverage);
    return coverage;
  }
};

BOOST_FIXTURE_TEST_SUITE(smoothing, Simulation)

BOOST_AUTO_TEST_CASE(the_curve_nears_the_truth_as_rows_are_added) {
  Use(5, Step, 0.1);
  BOOST_TEST(Extremes(Fit("--increasing"), 1).first > 0.0);
  // The errors allowed are four to five standard errors.
  for (const auto& [num_rows, allowed] :
       {std::pair(30, 0.1), {1000, 0.02}, {100000, 0.005}}) {
    Use(num_rows, Step, 0.1);
    const Json fit = Fit("--increasing");
    BOOST_TEST(fit.at("certified") == true);
    BOOST_TEST(Extremes(fit, 1).first > -1e-8);
    const auto f = CurveOf(fit);
    for (int i = 1; i < 20; ++i) {
      BOOST_TEST(std::abs(f(i / 20.0) - Step(i / 20.0)) < allowed,
                 num_rows << " rows, at " << i / 20.0);
    }
  }
}

BOOST_AUTO_TEST_CASE(smoothness_follows_the_data_and_not_their_units) {
  const auto freedom = [&](const std::string& options = "") {
    return Fit(options).at("smoothing").at("degrees_of_freedom").get<double>();
  };
  Use(
      200, [](double t) { return 3 * t; }, 0.1);
  BOOST_TEST(freedom() < 4.0);
  Use(
      200, [](double t) { return std::sin(30 * t); }, 0.1);
  const double wavy = freedom();
  BOOST_TEST(wavy > 20.0);
  BOOST_TEST(freedom("--min -9 --range -50 50") == wavy, tolerance(1e-6));
  for (double& value : x) value = 1e9 + 1e6 * value;
  for (double& value : y) value *= 1e-9;
  Use(x, y);
  BOOST_TEST(freedom() == wavy, tolerance(1e-6));
}

// At the optimum, scaling the curve changes the sum to no first order.
BOOST_AUTO_TEST_CASE(the_reported_lambda_is_that_of_the_curve) {
  Use(50, Step, 0.1);
  for (double& value : x) value *= 40;
  Use(x, y);
  const Json fit = Fit("");
  const auto f = CurveOf(fit);
  constexpr double kStep = 0.01;
  double integral = 0.0;
  for (int i = 1; i < 40 / kStep; ++i) {
    const double t = i * kStep;
    integral += std::pow(f(t - kStep) - 2 * f(t) + f(t + kStep), 2) /
                std::pow(kStep, 3);
  }
  const double penalty =
      fit.at("smoothing").at("lambda").get<double>() * integral / 2;
  BOOST_TEST(fit.at("smoothing").at("penalty").get<double>() == penalty,
             tolerance(1e-3));
  double pull = 0.0;
  for (size_t i = 0; i < x.size(); ++i) pull += (y[i] - f(x[i])) * f(x[i]);
  BOOST_TEST(pull == 2 * penalty, tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(a_loss_keeps_outliers_from_flattening_the_curve) {
  Use(400, Step, 0.05);
  for (size_t i = 5; i < y.size(); i += 20) y[i] += 1000;
  Use(x, y);
  const auto f = CurveOf(Fit("--increasing --loss cauchy"));
  for (int i = 1; i < 20; ++i)
    BOOST_TEST(std::abs(f(i / 20.0) - Step(i / 20.0)) < 0.04);
}

// The rows alone ask for a line, which could only obey by lying flat.
BOOST_AUTO_TEST_CASE(the_curve_bends_where_the_constraints_need_it) {
  Use(
      21, [](double t) { return 20 * t; }, 0.3);
  const double line = Cost(Fit("--degree 1"));
  for (const std::string wish :
       {"--increasing --concave --slope 2 0",
        "--increasing --max 25 --range 0 5", "--through 2 25"}) {
    BOOST_TEST(Cost(Fit(wish)) < 1.5 * line, wish);
  }
}

BOOST_AUTO_TEST_CASE(unevenly_spread_rows_are_no_obstacle) {
  Use(200, Step, 0.05);
  x.push_back(1e6);
  y.push_back(1.0);
  Use(x, y);
  BOOST_TEST(Cost(Fit("--increasing")) < 200 * 0.05 * 0.05 / 2);

  Use(
      1000, [](double) { return 0.0; }, 0.5);
  std::mt19937 generator(1);
  std::lognormal_distribution<double> spread;
  for (size_t i = 0; i < x.size(); ++i) y[i] += x[i] = spread(generator);
  Use(x, y);
  for (const std::string shape :
       {"--increasing", "--decreasing", "--concave"}) {
    BOOST_TEST(Cost(Fit(shape)) <= 1.001 * Cost(Fit("--degree 1 " + shape)),
               shape);
  }
}

BOOST_AUTO_TEST_CASE(a_loss_finds_no_outliers_in_a_clean_curve) {
  Use(
      41, [](double t) { return std::exp(10 * t); }, 1.0);
  for (const std::string loss : {"huber", "cauchy"}) {
    for (const double error : Errors(Fit("--loss " + loss)))
      BOOST_TEST(std::abs(error) < 2.0);
  }
}

// The mean of three rows, plus or minus t(2) s / sqrt(3).
BOOST_AUTO_TEST_CASE(the_band_of_a_constant_is_students_interval) {
  Use({0, 1, 2}, {3, 2, 1});
  // A rising line that is held flat has one degree of freedom left.
  for (const std::string model : {"--degree 0", "--degree 1 --increasing"}) {
    Fit(model + " --band --curve curve.csv --plot p.svg");
    BOOST_TEST(Columns("curve.csv", {"4", "5"})[1].values[0] ==
                   2 + 4.30265273 / std::sqrt(3),
               tolerance(1e-6));
    BOOST_TEST(IsPicture(Read("p.svg")));
  }
  CheckFails("data.csv --degree 2 --band", 2, "too few rows");
  CheckFails("data.csv --degree 1 --band --minimax", 2, "--minimax");
}

// The standard error of each share is about 0.01.
BOOST_AUTO_TEST_CASE(the_band_covers_the_truth_as_often_as_it_says) {
  const auto parabola = [](double t) { return t * t + 5 * t; };
  BOOST_TEST(std::abs(Coverage("--degree 2 --increasing", 12, parabola) -
                      0.95) < 0.025);
  BOOST_TEST(std::abs(Coverage("--knots 4 --sigma sigma", 40, parabola) -
                      0.95) < 0.025);
  BOOST_TEST(std::abs(Coverage("--degree 2 --loss huber", 60, parabola) -
                      0.95) < 0.025);
  BOOST_TEST(std::abs(Coverage("", 60, Step) - 0.95) < 0.025);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
