#ifndef CERES_SIP_BASE_DEADLINE_H_
#define CERES_SIP_BASE_DEADLINE_H_

#include <algorithm>
#include <chrono>

namespace ceres_sip::internal {

// A stopwatch with a limit.
class Deadline {
 public:
  explicit Deadline(double seconds = kYears) : seconds_(seconds) {}

  double Elapsed() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }
  double Remaining() const { return seconds_ - Elapsed(); }
  // Without a limit the clock, which is dear next to a cheap g, is not read.
  bool is_limited() const { return seconds_ < kYears; }
  bool HasPassed() const { return is_limited() && Remaining() <= 0.0; }

  // The same stopwatch with a limit of at least this.
  Deadline NotBefore(double seconds) const {
    Deadline later = *this;
    later.seconds_ = std::max(seconds_, seconds);
    return later;
  }

 private:
  static constexpr double kYears = 1e8;  // Less than the default limit.
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
  double seconds_;
};

// Adds its own lifetime to a total.
class ScopedTimer {
 public:
  explicit ScopedTimer(double* total) : total_(total) {}
  ScopedTimer(const ScopedTimer&) = delete;
  ScopedTimer& operator=(const ScopedTimer&) = delete;
  ~ScopedTimer() { *total_ += watch_.Elapsed(); }

 private:
  double* total_;
  Deadline watch_{0.0};
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_BASE_DEADLINE_H_
