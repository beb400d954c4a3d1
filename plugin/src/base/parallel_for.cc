#include "base/parallel_for.h"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <future>
#include <thread>
#include <vector>

#include "base/deadline.h"

namespace ceres_sip::internal {
namespace {

// Enough ranges to even out uneven work.
constexpr int kRangesPerThread = 16;

// Several times what starting and joining a thread takes.
constexpr double kSecondsWorthAThread = 2e-4;

}  // namespace

void ShareOut(int count, int num_threads,
              const std::function<void(int, int)>& work) {
  static const int cores =
      static_cast<int>(std::thread::hardware_concurrency());
  num_threads = std::min({num_threads, count, std::max(cores, 2)});
  if (num_threads <= 1) {
    work(0, count);
    return;
  }
  const int num_ranges = std::min(count, kRangesPerThread * num_threads);
  const auto edge = [&](std::int64_t range) {
    return static_cast<int>(range * count / num_ranges);
  };
  const Deadline watch(0.0);
  work(0, edge(1));
  if (watch.Elapsed() * (num_ranges - 1) < kSecondsWorthAThread) {
    work(edge(1), count);
    return;
  }

  std::atomic<int> next{1};
  std::vector<std::exception_ptr> errors(num_ranges);
  const auto drain = [&] {
    for (int range = next++; range < num_ranges; range = next++) {
      try {
        work(edge(range), edge(range + 1));
      } catch (...) {
        errors[range] = std::current_exception();
        next = num_ranges;
      }
    }
  };
  {
    std::vector<std::future<void>> threads(num_threads - 1);
    for (auto& thread : threads) thread = std::async(std::launch::async, drain);
    drain();
  }
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

}  // namespace ceres_sip::internal
