#include "linalg/ldl_factor.h"

#include <algorithm>

namespace ceres_sip::internal {

void LdlFactor::Clear() {
  panels_.clear();
  nodes_.clear();
  values_.clear();
  num_negative_ = 0;
}

void LdlFactor::Append(const FrontalMatrix& front) {
  const int height = front.size();
  const int width = front.num_eliminated();
  if (width == 0) return;
  panels_.push_back({height, width});
  nodes_.insert(nodes_.end(), front.nodes().begin(), front.nodes().end());
  for (int k = 0; k < width; ++k) {
    values_.push_back(front.subdiagonal(k));
    values_.insert(values_.end(), front.column(k) + k,
                   front.column(k) + height);
  }
  max_height_ = std::max(max_height_, height);
  num_negative_ += front.num_negative();
}

void LdlFactor::Solve(Vector* x) const {
  Vector local(max_height_ + 1);
  double* __restrict const y = local.data();
  const int* nodes = nodes_.data();
  const double* column = values_.data();

  // x = D^-1 L^-1 x
  for (const auto [height, width] : panels_) {
    for (int i = 0; i < height; ++i) y[i] = (*x)[nodes[i]];
    y[height] = 0.0;
    double from_above = 0.0;
    for (int k = 0; k < width; ++k) {
      const double own = y[k];
      const int below = height - k - 1;
      for (int i = 0; i < below; ++i) y[k + 1 + i] -= column[2 + i] * own;
      y[k] = from_above + column[1] * own + column[0] * y[k + 1];
      from_above = column[0] * own;
      column += 2 + below;
    }
    for (int i = 0; i < height; ++i) (*x)[nodes[i]] = y[i];
    nodes += height;
  }

  // x = L'^-1 x
  for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel) {
    const auto [height, width] = *panel;
    nodes -= height;
    for (int i = 0; i < height; ++i) y[i] = (*x)[nodes[i]];
    for (int k = width - 1; k >= 0; --k) {
      const int below = height - k - 1;
      column -= 2 + below;
      // From the bottom up, so that the sum need not wait for the last result.
      double sum = 0.0;
      for (int i = below - 1; i >= 0; --i) sum += column[2 + i] * y[k + 1 + i];
      (*x)[nodes[k]] = y[k] -= sum;
    }
  }
}

}  // namespace ceres_sip::internal
