#include <algorithm>
#include <array>
#include <cmath>

#include "ceres/autodiff_cost_function.h"
#include "ceres_sip/ceres_sip.h"
#include "support/formula.h"
#include "support/motion.h"
#include "support/noise.h"

namespace ceres_sip::test {
namespace {

// From a generic lambda, with the sizes of its output and blocks.
template <int... kSizes, typename Functor>
std::shared_ptr<ceres::CostFunction> MakePlain(Functor functor) {
  return std::make_shared<ceres::AutoDiffCostFunction<Functor, kSizes...>>(
      new Functor(functor));
}

template <int kNumValues, int... kSizes, typename Functor>
std::shared_ptr<ConstraintFunction> MakeIndexed(Functor functor) {
  return std::make_shared<
      AutoDiffConstraintFunction<Functor, kNumValues, 1, kSizes...>>(
      new Functor(functor));
}

// factor * x[index] - offset
void AddCoordinate(MotionProblem::Role role, int block, int index,
                   double factor, double offset, MotionProblem* problem) {
  const Formula formula = FORMULA(factor * x[index] - offset);
  problem->terms.push_back({role,
                            {block},
                            std::shared_ptr<ceres::CostFunction>(
                                formula.Cost({problem->blocks[block].size}))});
}

// The blocks are n + 1 states, n + 1 controls, and the duration.
template <int kSize, typename Rate>
void AddTrapezoids(int n, Rate rate, MotionProblem* problem) {
  const auto defect = MakePlain<kSize, kSize, kSize, 1, 1, 1>(
      [=](const auto* from, const auto* to, const auto* u, const auto* v,
          const auto* duration, auto* out) {
        const auto a = rate(from, *u);
        const auto b = rate(to, *v);
        for (int i = 0; i < kSize; ++i)
          out[i] = to[i] - from[i] - *duration / (2.0 * n) * (a[i] + b[i]);
        return true;
      });
  for (int k = 0; k < n; ++k)
    problem->terms.push_back({MotionProblem::kEquality,
                              {k, k + 1, n + 1 + k, n + 2 + k, 2 * n + 2},
                              defect});
}

}  // namespace

// The state is the height, the potential energy and the length so far.
MotionProblem Chain(int n) {
  MotionProblem problem;
  problem.AddBlock({1.0, 0.0, 0.0}, true);
  const auto slope = [n](int k) { return 8.0 * k / n - 2; };
  for (int k = 1; k <= n; ++k) {
    const double height = 1 + (slope(k) - 2) * k / (2 * n);
    problem.AddBlock({height, height * slope(k), slope(k)});
  }
  for (int k = 0; k <= n; ++k) problem.AddBlock({slope(k)});
  problem.AddBlock({1.0}, true);
  AddCoordinate(MotionProblem::kEquality, n, 0, 1.0, 3.0, &problem);
  AddCoordinate(MotionProblem::kEquality, n, 2, 1.0, 4.0, &problem);
  AddCoordinate(MotionProblem::kObjective, n, 1, 1.0, 0.0, &problem);
  AddTrapezoids<3>(
      n,
      [](const auto* x, const auto& u) {
        const auto stretch = sqrt(1.0 + u * u);
        return std::array{u, x[0] * stretch, stretch};
      },
      &problem);
  return problem;
}

// The state is the height, the speed and the mass.
MotionProblem Rocket(int n) {
  MotionProblem problem;
  for (int k = 0; k <= n; ++k) {
    const double s = 1.0 * k / n;
    problem.AddBlock({1.0, s * (1 - s), 1 - 0.4 * s}, k == 0, {1.0, 0.0, 0.6},
                     {HUGE_VAL, HUGE_VAL, 1.0});
  }
  for (int k = 0; k <= n; ++k) problem.AddBlock({1.75}, false, {0.0}, {3.5});
  problem.AddBlock({1.0}, false, {0.0});
  AddCoordinate(MotionProblem::kEquality, n, 2, 1.0, 0.6, &problem);
  AddCoordinate(MotionProblem::kObjective, n, 0, -1.0, 0.0, &problem);
  AddTrapezoids<3>(
      n,
      [](const auto* x, const auto& thrust) {
        const auto drag = 310.0 * x[1] * x[1] * exp(-500.0 * (x[0] - 1.0));
        return std::array{x[1], (thrust - drag) / x[2] - 1.0 / (x[0] * x[0]),
                          -2.0 * thrust};
      },
      &problem);
  return problem;
}

// The state is the position, the angle, and their rates.
MotionProblem CartPole(int n) {
  MotionProblem problem;
  const double h = 2.0 / n;
  for (int k = 0; k <= n; ++k)
    problem.AddBlock({1.0 * k / n, M_PI * k / n, 0.0, 0.0}, k % n == 0);
  for (int k = 0; k <= n; ++k) {
    AddCoordinate(MotionProblem::kResidual,
                  problem.AddBlock({0.0}, false, {-12.0}, {12.0}), 0,
                  std::sqrt(k % n == 0 ? h : 2 * h), 0.0, &problem);
  }
  problem.AddBlock({2.0}, true);
  AddTrapezoids<4>(
      n,
      [](const auto* x, const auto& force) {
        const auto s = sin(x[1]);
        const auto c = cos(x[1]);
        const auto mass = 1.0 + 0.3 * s * s;
        const auto push = force + 0.15 * s * x[3] * x[3];
        return std::array{x[2], x[3], (push + 2.943 * c * s) / mass,
                          -2.0 * (push * c + 12.753 * s) / mass};
      },
      &problem);
  // The trapezoidal rule makes the speed linear, and the position a parabola.
  const auto rail = MakeIndexed<2, 4, 4>(
      [h](const auto* u, const auto* from, const auto* to, auto* g) {
        const auto position =
            from[0] + h * *u * (from[2] + *u / 2.0 * (to[2] - from[2]));
        g[0] = position - 1.1;
        g[1] = -position - 1.1;
        return true;
      });
  for (int k = 0; k < n; ++k)
    problem.terms.push_back(
        {MotionProblem::kForAll, {k, k + 1}, nullptr, rail});
  return problem;
}

MotionProblem Discs(int n, double scatter) {
  constexpr int kSpacing = 4;  // Of the discs.
  constexpr double kMaxSpeed = 1.6;
  MotionProblem problem;
  for (int i = 0; i < n + 3; ++i) {
    // No segment can slide away from its discs.
    const double x = n * std::clamp((i - 2.0) / (n - 2), 0.0, 1.0);
    problem.AddBlock({x, 0.0}, i < 3 || i >= n, {x - 2}, {x + 2});
  }
  const auto effort = MakePlain<2, 2, 2, 2>(
      [](const auto* a, const auto* b, const auto* c, auto* r) {
        for (int j = 0; j < 2; ++j) r[j] = a[j] - 2.0 * b[j] + c[j];
        return true;
      });
  for (int i = 0; i <= n; ++i)
    problem.terms.push_back(
        {MotionProblem::kResidual, {i, i + 1, i + 2}, effort});

  const auto speed = MakeIndexed<1, 2, 2, 2, 2>([](const auto* u, const auto* a,
                                                   const auto* b, const auto* c,
                                                   const auto* d, auto* g) {
    const auto rate = [&](int j) {
      return (c[j] - a[j]) / 2.0 +
             *u * (a[j] - 2.0 * b[j] + c[j] +
                   *u / 2.0 * (d[j] - a[j] + 3.0 * (b[j] - c[j])));
    };
    *g = (Square(rate(0)) + Square(rate(1))) / (kMaxSpeed * kMaxSpeed) - 1.0;
    return true;
  });
  for (int i = 0; i < n; ++i)
    problem.terms.push_back(
        {MotionProblem::kForAll, {i, i + 1, i + 2, i + 3}, nullptr, speed});

  Noise noise(1);
  for (int place = kSpacing; place <= n - kSpacing; place += kSpacing) {
    const std::array<double, 2> centre = {place + 0.5 * noise.Uniform(),
                                          scatter * noise.Uniform()};
    const double radius = noise.Uniform(0.7, 1.0);
    const auto disc = MakeIndexed<1, 2, 2, 2, 2>(
        [=](const auto* u, const auto* a, const auto* b, const auto* c,
            const auto* d, auto* g) {
          const auto offset = [&](int j) {
            const auto cubic = (d[j] - a[j] + 3.0 * (b[j] - c[j])) / 3.0;
            return (a[j] + 4.0 * b[j] + c[j]) / 6.0 - centre[j] +
                   *u / 2.0 *
                       (c[j] - a[j] +
                        *u * (a[j] - 2.0 * b[j] + c[j] + *u * cubic));
          };
          *g = 1.0 - (Square(offset(0)) + Square(offset(1))) / Square(radius);
          return true;
        });
    for (int i = std::max(place - 6, 0); i < std::min(place + 6, n); ++i)
      problem.terms.push_back(
          {MotionProblem::kForAll, {i, i + 1, i + 2, i + 3}, nullptr, disc});
  }
  return problem;
}

}  // namespace ceres_sip::test
