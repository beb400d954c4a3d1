// Runs each example and checks what it prints.

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <complex>
#include <numeric>

#include "support/program.h"

namespace ceres_sip::test {
namespace {

using boost::test_tools::tolerance;

struct Examples : Workspace {
  Printout RunExample(const std::string& command,
                      const std::string& picture) const {
    Printout printout = Run(command);
    BOOST_TEST_REQUIRE(printout.exit_code == 0, printout.out << printout.err);
    BOOST_TEST(IsPicture(Read(picture)));
    return printout;
  }
};

constexpr int kNumSteps = 2000;

BOOST_FIXTURE_TEST_SUITE(examples, Examples)

BOOST_AUTO_TEST_CASE(calibration_does_not_fold) {
  const Printout p = RunExample("calibration", "calibration.svg");
  BOOST_TEST(p.NumbersAfter({"Plain Ceres", "cost"}).at(0) == 2.402625434,
             tolerance(1e-6));
  BOOST_TEST(p.NumbersAfter({"folds at r ="}).at(0) == 0.8648, tolerance(2e-4));
  BOOST_TEST(p.out.find("inside the image") != std::string::npos);
  BOOST_TEST(p.NumbersAfter({"With ceres-sip", "cost"}).at(0) == 2.444539071,
             tolerance(1e-6));
  BOOST_TEST(p.NumbersAfter({"multiplier"}).at(0) == 0.029897, tolerance(1e-3));

  const std::vector<double> k = p.NumbersAfter({"With ceres-sip", "k1 k2 k3"});
  double least_slope = 1.0;
  for (int i = 0; i <= kNumSteps; ++i) {
    const double s = std::pow(1.1 * i / kNumSteps, 2);
    least_slope =
        std::min(least_slope,
                 1 + s * (3 * k.at(0) + s * (5 * k.at(1) + s * 7 * k.at(2))));
  }
  BOOST_TEST(least_slope == 0.1, tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(calibration_holds_the_slope_to_the_corner) {
  const Printout p = RunExample("calibration --corner", "calibration.svg");
  const std::vector<double> f =
      p.NumbersAfter({"With ceres-sip", "fx fy cx cy"});
  const std::vector<double> k = p.NumbersAfter({"With ceres-sip", "k1 k2 k3"});
  const double corner = std::hypot(std::max(f.at(2), 640 - f.at(2)) / f.at(0),
                                   std::max(f.at(3), 480 - f.at(3)) / f.at(1));
  double least_slope = 1.0;
  double reach = 0.0;
  for (int i = 0; reach < corner && least_slope > 0.0; ++i) {
    const double r = 1e-5 * i;
    const double s = r * r;
    reach = r * (1 + s * (k.at(0) + s * (k.at(1) + s * k.at(2))));
    least_slope =
        std::min(least_slope,
                 1 + s * (3 * k.at(0) + s * (5 * k.at(1) + s * 7 * k.at(2))));
  }
  BOOST_TEST(least_slope == 0.1, tolerance(2e-3));
  // It asks for less than a radius of 1.1 does.
  const double cost = p.NumbersAfter({"With ceres-sip", "cost"}).at(0);
  BOOST_TEST((cost > 2.4027 && cost < 2.4445));
}

BOOST_AUTO_TEST_CASE(smile_is_free_of_arbitrage) {
  const Printout p = RunExample("smile", "smile.svg");
  BOOST_TEST(p.NumbersAfter({"With ceres-sip", "cost"}).at(0) == 3.496961466e-5,
             tolerance(1e-7));
  BOOST_TEST(p.out.find("(certified)") != std::string::npos);
  const std::vector<double> x =
      p.NumbersAfter({"With ceres-sip", "a b rho m sigma"});
  double least = 1.0;
  for (int i = -10 * kNumSteps; i <= 10 * kNumSteps; ++i) {
    const double k = std::sinh(2.0 * i / kNumSteps);
    const double root = std::hypot(k - x.at(3), x.at(4));
    const double w = x[0] + x[1] * (x[2] * (k - x[3]) + root);
    const double slope = x[1] * (x[2] + (k - x[3]) / root);
    least = std::min(least, std::pow(1 - k * slope / (2 * w), 2) -
                                slope * slope * (1 / w + 0.25) / 4 +
                                x[1] * x[4] * x[4] / std::pow(root, 3) / 2);
  }
  BOOST_TEST((least >= -1e-8 && least <= 1e-5));
}

BOOST_AUTO_TEST_CASE(passivity_holds_at_the_least_cost) {
  for (const auto& [file, cost] : {std::pair("ring_slot.txt", 1.3679038e-4),
                                   std::pair("four_port.txt", 9.7472018e-4)}) {
    const Printout p =
        RunExample(std::string("passivity " CERES_SIP_DATA_DIR "/") + file,
                   "passivity.svg");
    BOOST_TEST(p.NumbersAfter({"As fitted", "singular value"}).at(0) > 1.001);
    BOOST_TEST(p.NumbersAfter({"With ceres-sip", "singular value"}).at(0) <=
               1.0 + 1e-8);
    BOOST_TEST(p.NumbersAfter({"With ceres-sip", "cost"}).at(0) == cost,
               tolerance(1e-6));
  }
  BOOST_TEST(Run("passivity " CERES_SIP_DATA_DIR "/engel.csv").exit_code == 2);
}

BOOST_AUTO_TEST_CASE(bundle_adjustment_unfolds_every_lens) {
  const Printout p = RunExample("bundle_adjustment", "bundle_adjustment.svg");
  BOOST_TEST(p.NumbersAfter({"Plain Ceres", "lenses that fold:"}).at(0) > 0);
  BOOST_TEST(p.NumbersAfter({"With ceres-sip", "least slope"}).at(0) == 0.1,
             tolerance(1e-4));
  const double plain = p.NumbersAfter({"Plain Ceres", "cost"}).at(0);
  const double cost = p.NumbersAfter({"With ceres-sip", "cost"}).at(0);
  BOOST_TEST((cost > plain && cost < 1.1 * plain));

  const std::string camera = "0 0 0 0 0 -4 100 0 0\n";
  Write("two.txt",
        "2 1 2\n0 0 1 2\n1 0 1.5 2\n" + camera + camera + "0.1 0.1 0\n");
  BOOST_TEST(RunExample("bundle_adjustment two.txt", "bundle_adjustment.svg")
                 .NumbersAfter({"With ceres-sip", "cost"})
                 .at(0) <= 1e-9);
  Write("short.txt", "2 1 2\n0 0 1 2\n");
  Write("stray.txt", "2 1 2\n0 7 1 2\n");
  BOOST_TEST(Run("bundle_adjustment short.txt").err.find("ends before") !=
             std::string::npos);
  BOOST_TEST(
      Run("bundle_adjustment stray.txt").err.find("observation's point") !=
      std::string::npos);
}

BOOST_AUTO_TEST_CASE(calibration_reads_a_corner_file) {
  Run(R"(tr ,. ';,' <"$DATA/chessboard_left.csv" >mine.csv)");
  const auto cost = [&](const std::string& arguments) {
    return RunExample("calibration " + arguments, "calibration.svg")
        .NumbersAfter({"With ceres-sip", "cost"})
        .at(0);
  };
  BOOST_TEST(cost("mine.csv") == 12.777056762, tolerance(1e-6));
  BOOST_TEST(cost("mine.csv --views 8 --size 640 480") == 8.450094054,
             tolerance(1e-6));

  Write("line.csv", "1,0,0,5,5\n1,1,0,6,5\n2,0,0,5,5\n2,1,0,6,5\n");
  for (const char* wrong :
       {"absent.csv", "line.csv", "--views 1", "--radius x", "--size 1"}) {
    const Printout printout = Run(std::string("calibration ") + wrong);
    BOOST_TEST(printout.exit_code == 2, wrong);
    BOOST_TEST(!printout.err.empty(), wrong);
  }
}

BOOST_AUTO_TEST_CASE(cart_pole_keeps_its_limits_between_the_nodes) {
  const Printout p = RunExample("cart_pole", "cart_pole.svg");
  const std::vector<double> at_nodes = p.NumbersAfter({"Limits at the nodes"});
  const std::vector<double> always = p.NumbersAfter({"Limits at all times"});
  BOOST_TEST(std::max(at_nodes.at(0) - 1.1, at_nodes.at(1) - 2.2) > 0.01);
  BOOST_TEST(always.at(0) <= 1.1 + 2e-6);
  BOOST_TEST(always.at(1) == 2.2, tolerance(1e-5));
  BOOST_TEST(always.at(2) > at_nodes.at(2));
}

BOOST_AUTO_TEST_CASE(trajectory_keeps_its_limits_between_the_knots) {
  const Printout p = RunExample("trajectory", "trajectory.svg");
  const std::vector<double> limit = p.NumbersAfter({"Limit"});
  const std::vector<double> grid = p.NumbersAfter({"Penalties at the knots"});
  const std::vector<double> ours = p.NumbersAfter({"With ceres-sip"});
  BOOST_TEST(grid.at(0) > limit.at(0) + 1e-3);
  BOOST_TEST(grid.at(2) < -0.01);
  // Every limit is met, and none with room to spare.
  for (int i = 0; i < 3; ++i)
    BOOST_TEST(std::abs(ours.at(i) - limit.at(i)) < 1e-5);
}

BOOST_AUTO_TEST_CASE(filter_is_bounded_in_its_gaps) {
  const Printout p = RunExample("filter", "filter.svg");
  const std::vector<double> free = p.NumbersAfter({"Minimax "});
  const std::vector<double> bounded = p.NumbersAfter({"bounded gaps"});
  BOOST_TEST(p.NumbersAfter({"on a grid"}).at(0) > 1.5 * bounded.at(0));
  BOOST_TEST(free.at(0) == 0.00558572344, tolerance(2e-6));
  BOOST_TEST(free.at(1) == 1401.0, tolerance(1e-3));
  BOOST_TEST(bounded.at(0) == 0.00620018336, tolerance(2e-6));
  BOOST_TEST(bounded.at(1) == 1.0, tolerance(1e-6));
}

// An error that alternates at its largest size n + 2 times is the least there
// is.
BOOST_AUTO_TEST_CASE(approximation_equioscillates) {
  const Printout p = RunExample("approximation", "approximation.svg");
  const std::vector<double> c = p.NumbersAfter({"Minimax", "coefficients"});
  const auto error = [&](double t) {
    const auto horner = [t](double sum, double term) { return sum * t + term; };
    return std::accumulate(c.rbegin(), c.rend(), 0.0, horner) - std::log1p(t);
  };
  double largest = 0.0;
  for (int i = 0; i <= kNumSteps; ++i) {
    largest = std::max(largest, std::abs(error(1.0 * i / kNumSteps)));
  }
  const std::vector<double> peaks = p.NumbersAfter({"largest at t ="});
  BOOST_TEST_REQUIRE(peaks.size() == c.size() + 1);
  double expected = std::copysign(largest, error(peaks[0]));
  for (const double t : peaks) {
    BOOST_TEST(error(t) == expected, tolerance(2e-6));
    expected = -expected;
  }
  BOOST_TEST(p.NumbersAfter({"on a grid", "largest error"}).at(0) >
             1.5 * largest);
}

BOOST_AUTO_TEST_CASE(robust_design_holds_on_the_polytope) {
  const Printout p = RunExample("robust_design", "robust_design.svg");
  const auto worst_swing = [&](const char* design) {
    const std::vector<double> a = p.NumbersAfter({design, "steps"});
    BOOST_TEST(std::accumulate(a.begin(), a.end(), 0.0) == 1.0,
               tolerance(1e-6));
    BOOST_TEST(*std::min_element(a.begin(), a.end()) >= 0.0);
    // The swing is the modulus of an analytic function of s + j w, so it is
    // largest on the boundary.
    const std::complex<double> corners[] = {{0.02, 1.4}, {0.08, 3.0},
                                            {0.25, 3.0}, {0.25, 2.2},
                                            {0.12, 1.4}, {0.02, 1.4}};
    double worst = 0.0;
    for (size_t edge = 0; edge + 1 < std::size(corners); ++edge) {
      for (int i = 0; i < kNumSteps; ++i) {
        const auto pole = corners[edge] + (corners[edge + 1] - corners[edge]) *
                                              (1.0 * i / kNumSteps);
        std::complex<double> swing;
        for (const double step : a)
          swing = swing * std::exp(-0.7 * pole) + step;
        worst = std::max(worst, std::abs(swing));
      }
    }
    return worst;
  };
  BOOST_TEST(worst_swing("at the corners") > 2 * 0.05);
  BOOST_TEST(worst_swing("on the polytope") == 0.05, tolerance(2e-6));
}

BOOST_AUTO_TEST_CASE(paper_tables_reproduce) {
  const Printout p = RunExample("paper", "paper_cost.svg");
  BOOST_TEST(IsPicture(Read("paper_violation.svg")));
  // Cost, published cost, iterations, published iterations, violation.
  const std::vector<double> classical =
      p.NumbersAfter({"Table 1", "classical"});
  const std::vector<double> refined = p.NumbersAfter({"Table 1", "L = 30"});
  for (const std::vector<double>& row : {classical, refined}) {
    BOOST_TEST(row.at(0) == 0.46505255, tolerance(5e-6));
    BOOST_TEST(row.at(4) <= 1e-6);
  }
  BOOST_TEST(refined.at(2) < classical.at(2));
  // Cost, iterations, violation.
  const std::vector<double> adaptive = p.NumbersAfter({"Table 1", "adaptive"});
  BOOST_TEST(adaptive.at(0) == 0.46505255, tolerance(5e-6));
  BOOST_TEST(adaptive.at(1) <= 4);
  BOOST_TEST(p.NumbersAfter({"Table 2", "L = 10"}).at(0) == 0.504,
             tolerance(1e-3));
  BOOST_TEST(p.NumbersAfter({"Table 3", "adaptive"}).back() == 50);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ceres_sip::test
