// Products of small blocks. A size that is a template argument is known when
// compiling, so that its loop unrolls, or is 0 and given when running.

#ifndef CERES_SIP_NUMERICS_BLOCK_KERNELS_H_
#define CERES_SIP_NUMERICS_BLOCK_KERNELS_H_

#include <type_traits>

#include "Eigen/Core"

namespace ceres_sip::internal {

template <int kSize>
using ConstantSize = std::integral_constant<int, kSize>;

template <int kSize>
constexpr int SizeOr(int size) {
  return kSize > 0 ? kSize : size;
}

constexpr int EigenSize(int size) { return size > 0 ? size : Eigen::Dynamic; }

// Calls kernel(size) with a constant if it is one of kSizes, and else with 0.
template <int... kSizes, typename Kernel>
inline void WithConstant(int size, Kernel kernel) {
  if (!((size == kSizes && (kernel(ConstantSize<kSizes>()), true)) || ...)) {
    kernel(ConstantSize<0>());
  }
}

// For the sizes that parameter blocks mostly have: scalars, points, poses, and
// poses with a scale or a lens.
template <typename Kernel>
inline void WithBlockSize(int size, Kernel kernel) {
  WithConstant<1, 2, 3, 6, 7, 9, 10>(size, kernel);
}

// For the rows of an image's or a position's residual, and the columns of a
// point. Deeper products keep the processor busy without help.
template <typename Kernel>
inline void WithDepth(int depth, Kernel kernel) {
  WithConstant<2, 3>(depth, kernel);
}

// to (height x width) += factor * a' b, where a has `depth` rows of `height`
// entries and b has them of `width`, each row `stride` after the last.
template <int kWidth, int kDepth>
inline void AddProduct(const double* a, const double* b, int stride, int height,
                       int width, int depth, double factor, double* to) {
  if constexpr (kWidth > 0) {
    using Line = Eigen::Matrix<double, kWidth, 1>;
    for (int i = 0; i < height; ++i, to += kWidth) {
      Line sum = Eigen::Map<Line>(to);
      for (int k = 0; k < SizeOr<kDepth>(depth); ++k) {
        sum +=
            factor * a[k * stride + i] * Eigen::Map<const Line>(b + k * stride);
      }
      Eigen::Map<Line>{to} = sum;
    }
  } else {
    for (int i = 0; i < height; ++i, to += width) {
      for (int k = 0; k < SizeOr<kDepth>(depth); ++k) {
        const double scale = factor * a[k * stride + i];
        for (int j = 0; j < width; ++j) to[j] += scale * b[k * stride + j];
      }
    }
  }
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NUMERICS_BLOCK_KERNELS_H_
