// Functions of t that several proof tests share.

#ifndef CERES_SIP_TESTS_PROOF_FUNCTIONS_H_
#define CERES_SIP_TESTS_PROOF_FUNCTIONS_H_

#include <array>
#include <cmath>

#include "ceres/jet.h"

namespace ceres_sip::internal::test {

inline constexpr double kPi = 3.14159265358979323846;

// A bump of height 1 about a center.
struct Bump {
  enum Kind { kGaussian, kLorentzian, kTent, kStep, kCompact };
  static constexpr std::array<Kind, 5> kKinds = {kGaussian, kLorentzian, kTent,
                                                 kStep, kCompact};

  template <typename T>
  T operator()(const T* t) const {
    T square(0.0);
    T manhattan(0.0);
    for (int i = 0; i < dimension; ++i) {
      const T u = (t[i] - center[i]) / width;
      square += u * u;
      if (kind == kTent) manhattan += ceres::abs(u);
    }
    switch (kind) {
      case kGaussian:
        return ceres::exp(-square);
      case kLorentzian:
        return 1.0 / (1.0 + square);
      case kTent:
        return manhattan < 1.0 ? 1.0 - manhattan : T(0.0);
      case kStep:
        return square < 1.0 ? T(1.0) : T(0.0);
      default:
        return square < 1.0 ? ceres::exp(1.0 - 1.0 / (1.0 - square)) : T(0.0);
    }
  }

  Kind kind;
  int dimension;
  std::array<double, 2> center;
  double width;
};

// The radial factor of OpenCV's rational lens model.
template <typename T, typename K>
T RationalDistortion(const T& r, const K* k) {
  const T s = r * r;
  return (1.0 + s * (k[0] + s * (k[1] + s * k[2]))) /
         (1.0 + s * (k[3] + s * (k[4] + s * k[5])));
}

// With these it has a pole, and a zero 1.2e-5 away that hides it.
inline constexpr std::array<double, 6> kHiddenPoleCoefficients = {
    2.9972164630889893, -6.0928826332092285, -1.2618762254714966,
    3.5340938568115234, -4.270793914794922,  -5.302351951599121};
inline constexpr double kHiddenPole = 0.8088006;

}  // namespace ceres_sip::internal::test

#endif  // CERES_SIP_TESTS_PROOF_FUNCTIONS_H_
