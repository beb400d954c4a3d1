#include "host/variables.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ceres/manifold.h"
#include "ceres/problem.h"

namespace ceres_sip::internal {
namespace {

// Corrections that bring a step on a manifold back inside the bounds. Each
// gains a factor of about the step's length.
constexpr int kMaxBoundCorrections = 60;

// Ceres reports a missing bound as the largest double.
double InfiniteIfMissing(double bound) {
  return std::abs(bound) >= std::numeric_limits<double>::max()
             ? std::copysign(kInfinity, bound)
             : bound;
}

}  // namespace

int Variables::Add(double* values, int size) {
  const auto [entry, is_new] = numbers_.try_emplace(values, -1);
  if (!is_new) return entry->second;

  VariableBlock block;
  block.values = values;
  block.size = block.tangent_size = size;
  block.ambient_offset = ambient_size();
  block.offset = tangent_size_;
  lower_.resize(lower_.size() + size, -kInfinity);
  upper_.resize(upper_.size() + size, kInfinity);
  const Eigen::Map<const Vector> start(values, size);
  if (!start.allFinite()) defect_ = "A parameter is not finite at the start.";

  if (host_->HasParameterBlock(values)) {
    ReadBounds(values, size);
    const Eigen::Map<const Eigen::ArrayXd> low(&lower_[block.ambient_offset],
                                               size);
    const Eigen::Map<const Eigen::ArrayXd> high(&upper_[block.ambient_offset],
                                                size);
    if (!(low <= high).all()) {
      defect_ = "A parameter's lower bound is above its upper bound.";
    }
    if (host_->IsParameterBlockConstant(values)) {
      if ((start.array() < low || start.array() > high).any()) {
        defect_ = "A constant parameter block is outside its bounds.";
      }
      lower_.resize(block.ambient_offset);
      upper_.resize(block.ambient_offset);
      return -1;
    }
    block.has_bounds = (low.isFinite() || high.isFinite()).any();
    block.manifold = host_->GetManifold(values);
  }
  if (block.manifold != nullptr) {
    block.tangent_size = block.manifold->TangentSize();
    block.jacobian_offset = static_cast<int>(plus_jacobians_.size());
    plus_jacobians_.resize(block.jacobian_offset + size * block.tangent_size);
  }
  tangent_size_ += block.tangent_size;
  blocks_.push_back(block);
  return entry->second = static_cast<int>(blocks_.size()) - 1;
}

const VariableBlock* Variables::Find(const double* values) const {
  const auto entry = numbers_.find(values);
  return entry == numbers_.end() || entry->second < 0 ? nullptr
                                                      : &blocks_[entry->second];
}

void Variables::Reserve(int num_blocks) {
  numbers_.reserve(num_blocks);
  blocks_.reserve(num_blocks);
}

void Variables::ReadBounds(const double* values, int size) {
  const int offset = ambient_size() - size;
  for (int j = 0; j < size; ++j) {
    lower_[offset + j] =
        InfiniteIfMissing(host_->GetParameterLowerBound(values, j));
    upper_[offset + j] =
        InfiniteIfMissing(host_->GetParameterUpperBound(values, j));
  }
}

void Variables::MakeNonnegative(int block) {
  blocks_[block].has_bounds = true;
  std::fill_n(&lower_[blocks_[block].ambient_offset], blocks_[block].size, 0.0);
}

Vector Variables::Get() const {
  Vector x(ambient_size());
  for (const VariableBlock& block : blocks_) {
    std::copy_n(block.values, block.size, &x[block.ambient_offset]);
  }
  return x;
}

bool Variables::IsAt(const Vector& x) const {
  return std::all_of(blocks_.begin(), blocks_.end(), [&](const auto& block) {
    return std::equal(block.values, block.values + block.size,
                      &x[block.ambient_offset]);
  });
}

void Variables::Set(const Vector& x) const {
  for (const VariableBlock& block : blocks_) {
    std::copy_n(&x[block.ambient_offset], block.size, block.values);
  }
}

bool Variables::UpdatePlusJacobians() {
  if (!has_manifolds()) return true;
  return std::all_of(blocks_.begin(), blocks_.end(), [&](const auto& block) {
    return block.manifold == nullptr ||
           (block.manifold->PlusJacobian(
                block.values, &plus_jacobians_[block.jacobian_offset]) &&
            PlusJacobian(block).allFinite());
  });
}

bool Variables::Plus(const Vector& x, const Vector& step,
                     Vector* result) const {
  result->resize(x.size());
  return std::all_of(blocks_.begin(), blocks_.end(), [&](const auto& block) {
    return Plus(block, &x[block.ambient_offset], &step[block.offset],
                &(*result)[block.ambient_offset]);
  });
}

bool Variables::Plus(const VariableBlock& block, const double* x,
                     const double* step, double* result) const {
  const double* low = &lower_[block.ambient_offset];
  const double* high = &upper_[block.ambient_offset];
  if (block.manifold == nullptr) {
    for (int j = 0; j < block.size; ++j) {
      if (!std::isfinite(x[j] + step[j])) return false;
      result[j] = std::clamp(x[j] + step[j], low[j], high[j]);
    }
    return true;
  }

  const Eigen::Map<const Vector> moved(result, block.size);
  if (!block.manifold->Plus(x, step, result)) return false;
  if (!block.has_bounds) return moved.allFinite();

  // Clamping would leave the manifold, so the step is corrected first.
  Vector corrected = Eigen::Map<const Vector>(step, block.tangent_size);
  RowMatrix jacobian(block.size, block.tangent_size);
  if (!block.manifold->PlusJacobian(x, jacobian.data())) return false;
  for (int i = 0; i < kMaxBoundCorrections && moved.allFinite(); ++i) {
    bool is_inside = true;
    for (int j = 0; j < block.size; ++j) {
      const double inside = std::clamp(result[j], low[j], high[j]);
      const double excess = result[j] - inside;
      const double rate = jacobian.row(j).squaredNorm();
      if (std::abs(excess) > kRounding * moved.norm()) {
        if (rate == 0.0) return false;
        corrected -= jacobian.row(j).transpose() * (excess / rate);
        is_inside = false;
      }
      result[j] = inside;
    }
    if (is_inside) return true;
    if (!block.manifold->Plus(x, corrected.data(), result)) return false;
  }
  return false;
}

bool Variables::MoveInside(Vector* x) const {
  if (IsInside(*x)) return true;
  const Vector clamped = x->cwiseMax(lower()).cwiseMin(upper());
  const Vector start = std::exchange(*x, clamped);
  return std::all_of(blocks_.begin(), blocks_.end(), [&](const auto& block) {
    const int first = block.ambient_offset;
    const Vector no_step = Vector::Zero(block.tangent_size);
    return start.segment(first, block.size) == x->segment(first, block.size) ||
           Plus(block, &start[first], no_step.data(), &(*x)[first]);
  });
}

Vector Variables::TangentSizes(const Vector& x) const {
  if (!has_manifolds()) return x.cwiseAbs();
  Vector sizes(tangent_size_);
  for (const VariableBlock& block : blocks_) {
    const auto own = x.segment(block.ambient_offset, block.size).cwiseAbs();
    for (int j = 0; j < block.tangent_size; ++j) {
      if (block.manifold == nullptr) {
        sizes[block.offset + j] = own[j];
        continue;
      }
      const Vector along = PlusJacobian(block).col(j).cwiseAbs();
      const double square = along.squaredNorm();
      sizes[block.offset + j] = square > 0.0 ? along.dot(own) / square : 0.0;
    }
  }
  return sizes;
}

void Variables::ListTangents(Support support, std::vector<int>* columns) const {
  columns->resize(TangentSize(support));
  ForEachColumn(support,
                [&](int local, int global) { (*columns)[local] = global; });
}

int Variables::TangentSize(Support support) const {
  int size = 0;
  for (const int number : support) size += blocks_[number].tangent_size;
  return size;
}

bool Variables::HasManifold(Support support) const {
  return has_manifolds() &&
         std::any_of(support.begin(), support.end(), [&](int number) {
           return blocks_[number].manifold != nullptr;
         });
}

RowMatrix Variables::ToTangent(Support support,
                               const RowMatrix& ambient) const {
  RowMatrix tangent(ambient.rows(), TangentSize(support));
  int from = 0;
  int to = 0;
  for (const int number : support) {
    const VariableBlock& block = blocks_[number];
    const auto source = ambient.middleCols(from, block.size);
    if (block.manifold == nullptr) {
      tangent.middleCols(to, block.size) = source;
    } else {
      tangent.middleCols(to, block.tangent_size) =
          source.lazyProduct(PlusJacobian(block));
    }
    from += block.size;
    to += block.tangent_size;
  }
  return tangent;
}

}  // namespace ceres_sip::internal
