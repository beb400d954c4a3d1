#ifndef CERES_SIP_HOST_SNAPSHOT_H_
#define CERES_SIP_HOST_SNAPSHOT_H_

#include <algorithm>
#include <utility>
#include <vector>

#include "ceres/problem.h"
#include "host/variables.h"

namespace ceres_sip::internal {

// The values of a problem's parameter blocks, and of some further variables. It
// reads no residual block, and so takes little time next to a step.
class Snapshot {
 public:
  Snapshot(const ceres::Problem& problem, const Variables& more) {
    std::vector<double*> blocks;
    problem.GetParameterBlocks(&blocks);
    for (double* block : blocks) Save(block, problem.ParameterBlockSize(block));
    for (const VariableBlock& block : more.blocks())
      Save(block.values, block.size);
  }

  // Writes only what has changed, as constant blocks may be shared.
  void Restore() const {
    const double* saved = values_.data();
    for (const auto& [block, size] : blocks_) {
      if (!std::equal(block, block + size, saved))
        std::copy_n(saved, size, block);
      saved += size;
    }
  }

 private:
  void Save(double* block, int size) {
    blocks_.emplace_back(block, size);
    values_.insert(values_.end(), block, block + size);
  }

  std::vector<std::pair<double*, int>> blocks_;
  std::vector<double> values_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_HOST_SNAPSHOT_H_
