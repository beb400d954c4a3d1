#ifndef CERES_SIP_HOST_VARIABLES_H_
#define CERES_SIP_HOST_VARIABLES_H_

#include <string>
#include <unordered_map>
#include <vector>

#include "base/numerics.h"

namespace ceres {
class Manifold;
class Problem;
}  // namespace ceres

namespace ceres_sip::internal {

// A parameter block that is not constant.
struct VariableBlock {
  double* values = nullptr;
  const ceres::Manifold* manifold = nullptr;
  int size = 0;
  int tangent_size = 0;
  int ambient_offset = 0;  // In a point x.
  int offset = 0;          // In a step or a gradient.
  int jacobian_offset = 0;
  bool has_bounds = false;
};

// The variable blocks that something depends on, by number. A view.
class Support {
 public:
  Support() = default;
  Support(const int* first, int count) : first_(first), count_(count) {}
  const int* begin() const { return first_; }
  const int* end() const { return first_ + count_; }
  int size() const { return count_; }

 private:
  const int* first_ = nullptr;
  int count_ = 0;
};

// The unknowns, with Ceres's manifolds and bounds. The current point lives in
// the user's own arrays. Blocks are numbered in the order added, never by
// address, so that equal input gives equal output.
class Variables {
 public:
  explicit Variables(const ceres::Problem* host) : host_(host) {}

  // The block's number, or -1 if it is constant. Adds it if it is new.
  int Add(double* values, int size);
  void Reserve(int num_blocks);
  void MakeNonnegative(int block);

  // What makes the starting values unusable, or an empty string.
  const std::string& defect() const { return defect_; }

  const std::vector<VariableBlock>& blocks() const { return blocks_; }
  const VariableBlock& block(int number) const { return blocks_[number]; }
  // Null unless these are the values of a variable.
  const VariableBlock* Find(const double* values) const;
  int ambient_size() const { return static_cast<int>(lower_.size()); }
  int tangent_size() const { return tangent_size_; }
  bool has_manifolds() const { return !plus_jacobians_.empty(); }
  Eigen::Map<const Vector> lower() const {
    return {lower_.data(), ambient_size()};
  }
  Eigen::Map<const Vector> upper() const {
    return {upper_.data(), ambient_size()};
  }

  Vector Get() const;
  bool IsAt(const Vector& x) const;
  void Set(const Vector& x) const;
  // Evaluates the manifolds' Jacobians at the current point, for use below.
  bool UpdatePlusJacobians();

  // x moved by a tangent step, within the bounds. False if that fails.
  bool Plus(const Vector& x, const Vector& step, Vector* result) const;
  bool Plus(const VariableBlock& block, const double* x, const double* step,
            double* result) const;

  bool IsInside(const Vector& x) const {
    return (x.array() >= lower().array() && x.array() <= upper().array()).all();
  }
  // Brings x within the bounds, along the manifolds. False if that fails.
  bool MoveInside(Vector* x) const;

  // d Plus / d step, of a block with a manifold.
  Eigen::Map<const RowMatrix> PlusJacobian(const VariableBlock& block) const {
    return {&plus_jacobians_[block.jacobian_offset], block.size,
            block.tangent_size};
  }

  // |x| by tangent coordinate. On a manifold it is the size that rounding has.
  Vector TangentSizes(const Vector& x) const;

  // A local vector or matrix has the entries of a support's blocks in a row.

  int TangentSize(Support support) const;
  void ListTangents(Support support, std::vector<int>* columns) const;
  bool HasManifold(Support support) const;
  // Derivatives, one function a row, from ambient to tangent coordinates.
  RowMatrix ToTangent(Support support, const RowMatrix& ambient) const;

  // Calls visit(local position, global position) for each tangent coordinate.
  template <typename Visit>
  void ForEachColumn(Support support, Visit visit) const {
    int local = 0;
    for (const int number : support) {
      const VariableBlock& block = blocks_[number];
      for (int j = 0; j < block.tangent_size; ++j) {
        visit(local++, block.offset + j);
      }
    }
  }

 private:
  void ReadBounds(const double* values, int size);

  const ceres::Problem* host_;
  std::unordered_map<const double*, int> numbers_;
  std::vector<VariableBlock> blocks_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<double> plus_jacobians_;
  int tangent_size_ = 0;
  std::string defect_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_VARIABLES_H_
