// Fixed points, weights, logarithms and dates.

#include "tool.h"

namespace ceres_sip::test {
namespace {

struct Decay : Tool {
  Decay() { UseWeights({100, 1, 1, 1, 1, 1, 1, 1, 1, 1}); }

  void UseWeights(const Values& new_weights) {
    x = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
    y = {100, 41, 22, 10, 6, 7, 2, 1, 3, 1};
    weights = new_weights;
    std::string csv = "x,y,weight,sigma\n";
    for (size_t i = 0; i < x.size(); ++i) {
      csv += text::Concat(x[i], ',', y[i], ',', weights[i], ',',
                          text::FromNumber(1 / std::sqrt(weights[i])), '\n');
    }
    Write("data.csv", csv);
  }

  Values weights;
};

double SlopeOf(const Json& fit, double x) {
  constexpr double kStep = 1e-4;
  const auto f = CurveOf(fit);
  // One-sided, to second order, as x may be the last knot.
  return (3 * f(x) - 4 * f(x - kStep) + f(x - 2 * kStep)) / (2 * kStep);
}

BOOST_FIXTURE_TEST_SUITE(options, Decay)

BOOST_AUTO_TEST_CASE(fixed_points_hold_with_every_model_and_cost) {
  BOOST_TEST(Cost(Fit("--degree 3 --decreasing --through 1 100")) == 289.308,
             tolerance(1e-7));
  for (const std::string model : {"--degree 7 ", "--knots 6 ", ""}) {
    for (const std::string cost : {"", "--minimax ", "--loss huber "}) {
      const Json fit = Fit(model + cost +
                           "--decreasing --convex --min 0 --through 1 100 "
                           "--through 4 11 --slope 10 0");
      BOOST_TEST(fit.at("certified") == true, model << cost);
      BOOST_TEST(CurveOf(fit)(1) == 100.0, tolerance(1e-8));
      BOOST_TEST(CurveOf(fit)(4) == 11.0, tolerance(1e-8));
      BOOST_TEST(std::abs(SlopeOf(fit, 10)) < 1e-6);
      BOOST_TEST(Extremes(fit, 1).second < 1e-8);
    }
  }
}

// A falling cubic that is flat inside its range is a + b (x - 7)^3.
BOOST_AUTO_TEST_CASE(a_slope_of_zero_inside_a_monotone_range) {
  const double cost = Cost(Fit("--degree 3 --decreasing --slope 7 0"));
  for (double& value : x) value = std::pow(value - 7, 3);
  Use(x, y);
  BOOST_TEST(cost == Cost(Fit("--degree 1")), tolerance(1e-8));
}

BOOST_AUTO_TEST_CASE(the_shape_reaches_a_fixed_point_beyond_the_data) {
  const Json fit = Fit("--degree 5 --decreasing --min 0 --through 20 0");
  BOOST_TEST(fit.at("range") == Json({1, 20}));
  BOOST_TEST(std::abs(CurveOf(fit)(20)) < 1e-6);
  BOOST_TEST(Extremes(fit, 1).second < 1e-8);
}

BOOST_AUTO_TEST_CASE(a_monotone_polynomial_that_is_flat_anywhere_is_constant) {
  Use("engel.csv");
  for (const std::string wish :
       {"--through 1000 600 --through 2000 600", "--max 600 --through 3000 600",
        "--concave --slope 3000 0 --through 500 600"}) {
    const auto [least, greatest] =
        Extremes(Fit("--degree 12 --increasing " + wish), 0);
    BOOST_TEST(least == 600.0, tolerance(1e-8));
    BOOST_TEST(greatest == 600.0, tolerance(1e-8));
  }
}

BOOST_AUTO_TEST_CASE(a_spline_is_held_flat_over_pieces_of_any_width) {
  Use({1.0420039553923734, 1.0918038929540705, 6.0295831205405825,
       11.035641549402026, 11.088369922164011, 11.091031254644991},
      {2, 2, 2, 3, 3, 3});
  const Json fit = Fit(
      "--increasing --concave --min 2 --max 3 --through 1.0420039553923734 3");
  BOOST_TEST(fit.at("certified") == true);
  BOOST_TEST(Cost(fit) == 1.5, tolerance(1e-8));

  // Three tight clusters make the penalty stiff.
  Use(
      3000, [](double t) { return t; }, 0.3);
  for (double& value : x) value = std::floor(2.999 * value) + 0.03 * value;
  Use(x, y);
  BOOST_TEST(Cost(Fit("--increasing --convex --slope 2.03 0")) ==
                 Cost(Fit("--degree 0")),
             tolerance(1e-8));
}

BOOST_AUTO_TEST_CASE(conflicts_name_only_the_options_at_fault) {
  CheckFails(
      "data.csv --decreasing --min -3 --through 1 100 --through 3 5 --through "
      "5 20",
      3, "meets --decreasing, --through 3 5 and --through 5 20.");
  CheckFails("data.csv --degree 4 --convex --increasing --slope 2 -1 --minimax",
             3, "meets --increasing and --slope 2 -1.");
  CheckFails("data.csv --degree 4 --through 2 1 --through 2 3", 3,
             "meets --through 2 1 and --through 2 3.");
  CheckFails("data.csv --through one 1", 2, "--through: 'one'");
  CheckFails("data.csv --slope 1 nan", 2, "--slope");
}

BOOST_AUTO_TEST_CASE(weights_multiply_squared_errors) {
  for (const std::string option :
       {"--weights weight", "--sigma sigma", "-x x -y y --weights weight"}) {
    const Json fit = Fit("--degree 3 --decreasing " + option);
    const Values errors = Errors(fit);
    double sum = 0.0;
    for (size_t i = 0; i < x.size(); ++i)
      sum += weights[i] * errors[i] * errors[i];
    BOOST_TEST(sum / 2 == 288.14165, tolerance(1e-7));
    BOOST_TEST(fit.at("objective").get<double>() == sum / 2, tolerance(1e-9));
    BOOST_TEST(Cost(fit) < sum / 2);
  }
}

BOOST_AUTO_TEST_CASE(weights_leave_the_chosen_columns_alone) {
  Write("three.csv", "a,b,c,w\n1,5,2,1\n2,7,3,2\n3,8,5,1\n");
  const Json fit = Json::parse(
      Run("ceres_sip_fit three.csv --json -x c -y b --sigma w").out);
  BOOST_TEST(fit.at("x") == "c");
  BOOST_TEST(fit.at("y") == "b");
}

BOOST_AUTO_TEST_CASE(weights_work_with_minimax_and_losses) {
  UseWeights({400, 4, 4, 4, 4, 4, 4, 4, 4, 4});
  // The constant that balances 20 (100 - c) against 2 (c - 1).
  const Json flat = Fit("--degree 0 --minimax --weights weight");
  BOOST_TEST(CurveOf(flat)(0) == 91.0, tolerance(1e-8));
  BOOST_TEST(flat.at("objective").get<double>() == 180.0, tolerance(1e-8));

  const Values errors =
      Errors(Fit("--degree 1 --loss huber --loss-scale 9 --sigma sigma"));
  double gradient = 0.0;
  for (size_t i = 0; i < x.size(); ++i) {
    const double root = std::sqrt(weights[i]);
    gradient += root * std::clamp(root * errors[i], -9.0, 9.0);
  }
  BOOST_TEST(std::abs(gradient) < 1e-2);
}

BOOST_AUTO_TEST_CASE(values_that_cannot_be_used_name_their_line) {
  Write("bad.csv", "x,y,w\n0,1,1\n1,-2,0\n2,3,-1\n");
  CheckFails("bad.csv --weights w", 2, "line 4: -1 in 'w'");
  CheckFails("bad.csv --sigma w", 2, "line 3: 0 in 'w'");
  CheckFails("bad.csv --log-x", 2, "line 2: 0 in 'x'");
  CheckFails("bad.csv --log-y", 2, "line 3: -2 in 'y'");
  CheckFails("data.csv --log-x --range 0 1", 2, "no logarithm");
  Write("zero.csv", "x,y,w\n0,1,1\n1,-2,0\n2,3,1\n");
  const Printout printout = Run("ceres_sip_fit zero.csv --weights w --json");
  BOOST_TEST(Json::parse(printout.out).at("rows") == 2);
  BOOST_TEST(printout.err.find("weight of 0") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(logarithms_are_fitted_and_undone) {
  BOOST_TEST(
      Fit("--degree 3 --decreasing --log-y").at("objective").get<double>() ==
          0.692959,
      tolerance(1e-6));
  for (size_t i = 0; i < x.size(); ++i) y[i] = 3 * std::pow(x[i], 1.5);
  Use(x, y);
  const Json fit =
      Fit("--degree 1 --log-x --log-y --increasing --range 1 100 --curve "
          "curve.csv --points 3 --plot p.svg");
  BOOST_TEST(fit.at("range") == Json({1, 100}));
  BOOST_TEST(fit.at("coefficients").get<Values>() == Values({std::log(3), 1.5}),
             tolerance(1e-8) << boost::test_tools::per_element());
  const auto columns = Columns("curve.csv", {"1", "2"});
  BOOST_TEST(columns[0].values == Values({1, 10, 100}));
  BOOST_TEST(columns[1].values[2] == 3000.0, tolerance(1e-8));
  BOOST_TEST(IsPicture(Read("p.svg")));
}

BOOST_AUTO_TEST_CASE(dates_count_days_and_come_back_as_dates) {
  x = {0, 1, 2, 3, 4};
  y = {40341, 40394, 40491, 40532, 40581};
  Write("data.csv",
        "Date;Recovered\n29.06.2020;40341\n30.06.2020;40394\n01.07.2020;40491\n"
        "02.07.2020;40532\n03.07.2020;40581\n");
  const Json fit =
      Fit("--degree 1 --increasing --curve curve.csv --points 5 --plot p.svg");
  BOOST_TEST(fit.at("x_origin") == "2020-06-29");
  BOOST_TEST(SlopeOf(fit, 1) == 61.8, tolerance(1e-6));
  BOOST_TEST(Cost(fit) == 403.2, tolerance(1e-7));
  BOOST_TEST(Read("curve.csv").find("\n2020-07-01,") != std::string::npos);
  BOOST_TEST(Read("p.svg").find(">2020-07-01<") != std::string::npos);

  const Json held =
      Fit("--degree 2 --increasing --through 05.07.2020 40700 --range -1 "
          "2020-07-09");
  BOOST_TEST(held.at("range") == Json({-1, 10}));
  BOOST_TEST(CurveOf(held)(6) == 40700.0, tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(a_number_on_the_command_line_is_a_date_or_days) {
  x = {0, 31, 59};
  Write("data.csv", "month,y\n201901,1\n201902,2\n201903,4\n");
  const Json fit = Fit("--degree 1 --date-order ymd --through 201902 3");
  BOOST_TEST(CurveOf(fit)(31) == 3.0, tolerance(1e-9));
  CheckFails("data.csv --degree 1 --date-order ymd --through 2020 3", 0,
             "2020 counts days, and so is 2024-07-13");
}

BOOST_AUTO_TEST_CASE(notes_explain_a_refusal_and_an_idle_range) {
  CheckFails("data.csv --range 0 20", 0, "--range has no effect");
  Write("wide.csv", "day,a,b\n2020-06-30,1,3\n2020-07-01,2,3\n");
  CheckFails("wide.csv -y a --degree 1", 2, "the dates in 'day' are not used");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
