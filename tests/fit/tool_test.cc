#include "tool.h"

#include <map>

namespace ceres_sip::test {
namespace {

BOOST_FIXTURE_TEST_SUITE(tool, Tool)

BOOST_AUTO_TEST_CASE(known_costs) {
  const struct {
    std::string file, shape;
    double plain, constrained;
  } cases[] = {{"engel.csv", "--increasing", 1120027.54, 1154487.72},
               {"engel.csv", "--increasing --concave", 1120027.54, 1166347.66},
               {"stackloss.csv", "--increasing", 84.3480094, 127.440853}};
  for (const auto& known : cases) {
    Use(known.file);
    const Json fit = Fit("--degree 5 " + known.shape);
    BOOST_TEST(Cost(fit) == known.constrained, tolerance(1e-7));
    BOOST_TEST(fit.at("plain_cost").get<double>() == known.plain,
               tolerance(1e-7));
    BOOST_TEST(Extremes(fit, 1).first > -1e-8);
    BOOST_TEST(fit.at("certified") == true);
    BOOST_TEST(!fit.at("active").empty());
  }
}

BOOST_AUTO_TEST_CASE(units_play_no_part) {
  for (const double scale : {1e-9, 1e9}) {
    Use("stackloss.csv");
    for (double& value : x) value = (value + 1e6) / scale;
    for (double& value : y) value = -(value + 1e4) * scale;
    Use(x, y);
    const Json fit = Fit("--degree 5 --decreasing");
    BOOST_TEST(fit.at("cost").get<double>() == 127.440853 * scale * scale,
               tolerance(1e-7));
    BOOST_TEST(fit.at("coefficients_accurate") == false);
  }
}

BOOST_AUTO_TEST_CASE(every_shape_holds_for_every_model_and_cost) {
  constexpr double kSlack = 1e-8;
  Use(
      300, [](double t) { return std::sin(9 * t) + t; }, 0.1);
  for (const std::string model : {"--degree 6 ", "--knots 7 "}) {
    for (const std::string cost : {"", "--minimax ", "--loss huber "}) {
      const auto extremes = [&](const std::string& shape, int order) {
        const Json fit = Fit(text::Concat(model, cost, shape));
        BOOST_TEST(fit.at("certified") == true, model << cost << shape);
        BOOST_TEST(Cost(fit) > 0.0);
        BOOST_TEST(fit.at("objective") > fit.at("plain_objective"));
        return Extremes(fit, order);
      };
      BOOST_TEST(extremes("--increasing", 1).first > -kSlack);
      BOOST_TEST(extremes("--decreasing", 1).second < kSlack);
      BOOST_TEST(extremes("--convex", 2).first > -kSlack);
      BOOST_TEST(extremes("--concave", 2).second < kSlack);
      const auto [least, greatest] = extremes("--min -0.1 --max 1", 0);
      BOOST_TEST(least > -0.1 - kSlack);
      BOOST_TEST(greatest < 1 + kSlack);
    }
  }
}

BOOST_AUTO_TEST_CASE(falling_data_give_their_mean_when_made_to_rise) {
  Use(
      101, [](double t) { return 1 - t; }, 0.0);
  for (const std::string model : {"--degree 0", "--degree 9", "--knots 5"}) {
    const auto [least, greatest] = Extremes(Fit(model + " --increasing"), 0);
    BOOST_TEST(least == 0.5, tolerance(1e-6));
    BOOST_TEST(greatest == 0.5, tolerance(1e-6));
  }
}

BOOST_AUTO_TEST_CASE(exact_data_are_fitted_exactly) {
  Use(
      60, [](double t) { return t * t; }, 0.0);
  for (const std::string cost : {"", "--minimax", "--loss cauchy"}) {
    for (const double error : Errors(Fit("--degree 8 --convex " + cost)))
      BOOST_TEST(std::abs(error) < 1e-8);
  }
}

BOOST_AUTO_TEST_CASE(shape_holds_beyond_the_data) {
  Use("engel.csv");
  const Json fit = Fit("--degree 4 --increasing --min 0 --range 0 10000");
  BOOST_TEST(fit.at("range") == Json({0, 10000}));
  BOOST_TEST(Extremes(fit, 1).first > -1e-7);
  BOOST_TEST(Extremes(fit, 0).first > -1e-5);
  BOOST_TEST(Cost(fit) > Cost(Fit("--degree 4 --increasing --min 0")));
}

// x^3 - T_3(2 x - 1) / 32 is the best quadratic for x^3 on [0, 1].
BOOST_AUTO_TEST_CASE(minimax_of_many_rows) {
  Use(
      100001, [](double t) { return t * t * t; }, 0.0);
  const Values errors = Errors(Fit("--degree 2 --minimax"));
  const auto [least, greatest] =
      std::minmax_element(errors.begin(), errors.end());
  BOOST_TEST(*least == -1.0 / 32, tolerance(1e-7));
  BOOST_TEST(*greatest == 1.0 / 32, tolerance(1e-7));
}

// The upper half of the range holds three rows. An error that alternates at its
// largest size n + 2 times is the least there is.
BOOST_AUTO_TEST_CASE(minimax_of_unevenly_spread_rows) {
  Use("engel.csv");
  for (const int degree : {8, 10}) {
    const Json fit = Fit(text::Concat("--minimax --degree ", degree));
    const Values errors = Errors(fit);
    const double largest = fit.at("max_error");
    std::map<double, double> peaks;
    for (size_t i = 0; i < x.size(); ++i) {
      BOOST_TEST(std::abs(errors[i]) < (1 + 1e-6) * largest);
      if (std::abs(errors[i]) > (1 - 1e-6) * largest) peaks[x[i]] = errors[i];
    }
    int num_alternations = 0;
    double previous = 0.0;
    for (const auto& peak : peaks) {
      num_alternations += peak.second * previous <= 0.0;
      previous = peak.second;
    }
    BOOST_TEST(num_alternations >= degree + 2);
  }
}

// The costs are those of Gram-Schmidt with 400 digits.
BOOST_AUTO_TEST_CASE(high_degrees_on_unevenly_spread_rows) {
  Use("engel.csv");
  for (const auto& [degree, cost] :
       std::map<int, double>{{16, 797925.2630595675},
                             {20, 775166.3512926166},
                             {30, 698509.5365154692}}) {
    BOOST_TEST(Cost(Fit(text::Concat("--degree ", degree))) == cost,
               tolerance(1e-9));
  }
  // These are those of Remez's algorithm with 200 digits.
  BOOST_TEST(Fit("--degree 18 --minimax").at("max_error").get<double>() ==
                 231.2893894246,
             tolerance(1e-8));
  BOOST_TEST(Fit("--degree 30 --minimax").at("max_error").get<double>() ==
                 212.0304188755,
             tolerance(1e-8));
  const Json positive = Fit("--degree 21 --min 0");
  BOOST_TEST(positive.at("certified") == true);
  BOOST_TEST(Extremes(positive, 0).first > -1e-5);
  BOOST_TEST(Cost(positive) < Cost(Fit("--degree 14 --min 0")));
}

// Beside the last row, these curves change by orders of magnitude from one
// double to the next. The costs are those of an exchange with 220 digits.
BOOST_AUTO_TEST_CASE(one_bound_on_a_curve_that_is_huge_between_rows) {
  Use("engel.csv");
  for (const auto& [options, cost] : std::map<std::string, double>{
           {"--degree 25", 756733.76479},
           {"--degree 30", 701162.39794},
           {"--degree 30 --range 0 10000", 738455.91220}}) {
    const Json fit = Fit(options + " --min 0");
    BOOST_TEST(fit.at("certified") == true, options);
    BOOST_TEST(Cost(fit) == cost, tolerance(1e-8));
    BOOST_TEST(Extremes(fit, 0).first > -1e-5, options);
  }
}

// The best quintic rises everywhere, and a sextic that rises over so wide a
// range is all but a quintic.
BOOST_AUTO_TEST_CASE(a_shape_is_proved_on_a_wide_range) {
  Use("engel.csv");
  BOOST_TEST(
      Cost(Fit("--degree 6 --increasing --range -1e9 1e9")) == 1154487.72,
      tolerance(1e-5));
  for (const std::string model :
       {"--degree 14", "--degree 21", "--knots 30", ""}) {
    const Json fit =
        Fit(model + " --increasing --range -1e5 1e5 --curve curve.csv");
    BOOST_TEST(fit.at("certified") == true, model);
    BOOST_TEST(Cost(fit) < 1139667.0, model);  // That of degree 9.
    const Values curve = Columns("curve.csv", {"1", "2"})[1].values;
    for (size_t i = 1; i < curve.size(); ++i) {
      BOOST_TEST(curve[i] > curve[i - 1] - 1e-3, model);
    }
  }
}

BOOST_AUTO_TEST_CASE(robust_losses_shrug_off_outliers) {
  Use(
      400, [](double t) { return 2 * t; }, 0.05);
  for (size_t i = 0; i < y.size(); i += 20) y[i] += 1000;
  Use(x, y);
  for (const std::string loss : {"huber", "soft-l1", "cauchy"}) {
    const auto f = CurveOf(Fit("--degree 2 --increasing --loss " + loss));
    for (const double t : {0.0, 0.5, 1.0})
      BOOST_TEST(std::abs(f(t) - 2 * t) < 0.02);
  }
  // At the minimum of Huber's loss, the clipped errors add up to 0.
  double sum = 0.0;
  for (const double e :
       Errors(Fit("--degree 2 --loss huber --loss-scale 0.04"))) {
    sum += std::clamp(e, -0.04, 0.04);
  }
  BOOST_TEST(std::abs(sum) < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_loss_far_below_its_scale_is_the_square) {
  Use("engel.csv");
  for (const std::string loss : {"huber", "soft-l1", "cauchy"}) {
    const Json fit = Fit("--degree 3 --loss-scale 1e12 --loss " + loss);
    BOOST_TEST(fit.at("objective").get<double>() == Cost(fit), tolerance(1e-8));
  }
}

BOOST_AUTO_TEST_CASE(printed_code_computes_the_tabulated_curve) {
  Use("engel.csv");
  Write("main.cc",
        "#include <cstdio>\n#include \"f.h\"\n"
        "int main() { for (double x; std::scanf(\"%lf,%*s\", &x) == 1;)\n"
        "  std::printf(\"%.17g,%.17g\\n\", x, f(x)); }\n");
  const auto check = [&](const std::string& model) {
    const Printout printout =
        Run("ceres_sip_fit data.csv --increasing --curve curve.csv " + model +
            " | sed -n '/^#include\\|^double/,$p' >f.h && c++ main.cc && tail "
            "-n +2 "
            "curve.csv | ./a.out");
    BOOST_TEST_REQUIRE(printout.exit_code == 0, printout.err);
    BOOST_TEST(table::Parse(printout.out, {}).columns[1].values ==
                   table::Parse(Read("curve.csv"), {}).columns[1].values,
               tolerance(1e-7) << boost::test_tools::per_element());
  };
  check("--degree 3");
  check("--degree 16");
  check("--knots 6 --range 0 6000");
  check("--range 0 6000");
  check("--degree 3 --log-x --log-y");
  check("--degree 24 --range 400 500");
  // The cube of x is out of range.
  for (const double unit : {1e-120, 1e120}) {
    Use("engel.csv");
    for (double& value : x) value *= unit;
    Use(x, y);
    check("--degree 3");
    check("--knots 6");
  }
}

BOOST_AUTO_TEST_CASE(names_stay_text_and_missing_rows_are_counted) {
  Write("odd.csv", "=1+1;\"<b>&\"\"\"\n0;0\n1;\n2;1,5\n3;2\n");
  const Printout printout =
      Run("ceres_sip_fit odd.csv --degree 1 --json --plot p.svg --curve c.csv");
  const Json fit = Json::parse(printout.out);
  BOOST_TEST(fit.at("y") == "<b>&\"");
  BOOST_TEST(fit.at("rows") == 3);
  BOOST_TEST(fit.at("rows_missing") == 1);
  BOOST_TEST(printout.err.find("line 3") != std::string::npos);
  BOOST_TEST(IsPicture(Read("p.svg")));
  BOOST_TEST(Read("p.svg").find("&lt;b&gt;&amp;") != std::string::npos);
  BOOST_TEST(Read("c.csv").rfind(R"("'=1+1","<b>&""",)", 0) == 0);
}

BOOST_AUTO_TEST_CASE(a_failed_run_says_why_and_changes_no_file) {
  Use("stackloss.csv");
  Write("old.svg", "old");
  const std::string data = Read("data.csv");
  const struct {
    std::string arguments;
    int exit_code;
    std::string cause;
  } cases[] = {{"data.csv --degree 2 --min 9 --max 8", 3, "INFEASIBLE"},
               {"absent.csv --degree 2", 2, "absent.csv"},
               {"data.csv --degree 31", 2, "from 0 to 30"},
               {"data.csv --degree 7", 2, "7 distinct"},
               {"data.csv --knots 201", 2, "from 2 to 200"},
               {"data.csv --degree 2 --min nan", 2, "--min"},
               {"data.csv --degree 2 --range 2 1", 2, "--range"},
               {"data.csv --degree 2 --y z", 2, "no column 'z'"},
               {"data.csv --degree 2 --curve data.csv", 2, "would replace"},
               {"data.csv --degree 2 --curve no/c.csv", 2, "cannot write"}};
  for (const auto& wrong : cases) {
    CheckFails("--plot old.svg " + wrong.arguments, wrong.exit_code,
               wrong.cause);
  }
  BOOST_TEST(Read("old.svg") == "old");
  BOOST_TEST(Read("data.csv") == data);
  BOOST_TEST(Run("ls").out == "data.csv\nold.svg\n");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
