#ifndef CERES_SIP_SEARCH_POINT_H_
#define CERES_SIP_SEARCH_POINT_H_

#include <cstring>

#include "Eigen/Core"
#include "ceres_sip/index_set.h"

namespace ceres_sip::internal {

// The unused entries are copied too, as bytes.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif

// A point or direction of an index set. It needs no heap, and unlike its base
// it is copied whole, by a few moves and no call.
class Point : public Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign,
                                   IndexSet::kMaxDimension, 1> {
 public:
  using Matrix::Matrix;
  using Matrix::operator=;

  Point() = default;
  Point(const Point& other) noexcept : Matrix() { *this = other; }  // NOLINT
  Point& operator=(const Point& other) noexcept {
    if (this == &other) return *this;
    resize(other.size());
    std::memcpy(data(), other.data(), IndexSet::kMaxDimension * sizeof(double));
    return *this;
  }
  ~Point() = default;
};

#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic pop
#endif

using Square =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign,
                  IndexSet::kMaxDimension, IndexSet::kMaxDimension>;

// Calls visit(i) for the entries of a Point. Knowing their greatest number, the
// compiler spares the loop a set-up that would outlast it.
template <typename Visit>
void ForEachAxis(Eigen::Index size, Visit visit) {
  for (int i = 0; i < IndexSet::kMaxDimension; ++i) {
    if (i >= size) break;
    visit(i);
  }
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SEARCH_POINT_H_
