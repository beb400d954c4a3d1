#ifndef CERES_SIP_BASE_RANDOM_H_
#define CERES_SIP_BASE_RANDOM_H_

#include <cstdint>
#include <random>

namespace ceres_sip::internal {

// Seeded numbers that are the same with every standard library, which its
// distributions are not, and cheap to seed, which its Mersenne twister is not.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {
    // The first draws of neighbouring seeds are alike.
    engine_.discard(2);
  }

  // Uniform on [-1, 1), from the engine's high bits, which are its good ones.
  double Symmetric() {
    return static_cast<double>(engine_() >> 11U) * 0x1p-52 - 1.0;
  }

  // The same at `count` places, with 32 bits each. The entries are hashes of a
  // counter, so that several are made at once.
  void FillSymmetric(int count, double* values);

 private:
  // Knuth's MMIX constants.
  std::linear_congruential_engine<std::uint64_t, 6364136223846793005U,
                                  1442695040888963407U, 0U>
      engine_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_BASE_RANDOM_H_
