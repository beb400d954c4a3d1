// Asks the system to map large arrays in huge pages. Faulting in a sparse
// factor or a working set by small ones can take longer than computing it.

#ifndef CERES_SIP_NUMERICS_HUGE_PAGES_H_
#define CERES_SIP_NUMERICS_HUGE_PAGES_H_

#include <cstddef>
#include <vector>

#include "numerics/linear_algebra.h"

namespace ceres_sip::internal {

void AdviseHugePages(void* start, std::size_t bytes);

// For a vector that is about to be written in full.
inline void ResizeInHugePages(Eigen::Index size, Vector* vector) {
  if (vector->size() == size) return;
  vector->resize(size);
  AdviseHugePages(vector->data(), size * sizeof(double));
}

// Empties an array that is filled anew in every round. Room that is never used
// costs nothing, so there is enough for the array to grow without fresh pages.
template <typename T>
void ClearForRefill(std::size_t size, std::vector<T>* array) {
  array->clear();
  if (array->capacity() >= size) return;
  array->reserve(2 * size);
  AdviseHugePages(array->data(), array->capacity() * sizeof(T));
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NUMERICS_HUGE_PAGES_H_
