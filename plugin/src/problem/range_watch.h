#ifndef CERES_SIP_PROBLEM_RANGE_WATCH_H_
#define CERES_SIP_PROBLEM_RANGE_WATCH_H_

#include <cfenv>

namespace ceres_sip::internal {

// Tells whether arithmetic since its construction has left the range of the
// doubles. The program's own flags are restored.
class RangeWatch {
 public:
  RangeWatch() {
    std::fegetexceptflag(&flags_, kWatched);
    std::feclearexcept(kWatched);
  }
  RangeWatch(const RangeWatch&) = delete;
  RangeWatch& operator=(const RangeWatch&) = delete;
  ~RangeWatch() { std::fesetexceptflag(&flags_, kWatched); }

  static bool HasOverflowed() { return std::fetestexcept(FE_OVERFLOW) != 0; }
  static bool HasUnderflowed() { return std::fetestexcept(FE_UNDERFLOW) != 0; }

 private:
  static constexpr int kWatched = FE_OVERFLOW | FE_UNDERFLOW;
  std::fexcept_t flags_{};
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PROBLEM_RANGE_WATCH_H_
