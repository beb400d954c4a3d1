#ifndef CERES_SIP_BASE_PARALLEL_FOR_H_
#define CERES_SIP_BASE_PARALLEL_FOR_H_

#include <functional>

namespace ceres_sip::internal {

void ShareOut(int count, int num_threads,
              const std::function<void(int begin, int end)>& work);

// Calls work(begin, end) on ranges that partition [0, count), from up to
// num_threads threads. The first range runs alone and is timed, and threads
// start only if the rest is worth their cost. Of the exceptions thrown, that of
// the lowest range is passed on.
template <typename Work>
void ParallelFor(int count, int num_threads, const Work& work) {
  if (num_threads <= 1) return work(0, count);
  // A reference fits into a std::function without the heap.
  ShareOut(count, num_threads, std::cref(work));
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_BASE_PARALLEL_FOR_H_
