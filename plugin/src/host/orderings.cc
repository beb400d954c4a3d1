#include "host/orderings.h"

#include <algorithm>

namespace ceres_sip::internal {
namespace {

Ordering Restrict(const Ordering& ordering, const ceres::Problem& problem) {
  auto copy = std::make_shared<ceres::ParameterBlockOrdering>();
  for (const auto& [group, blocks] : ordering->group_to_elements()) {
    for (double* block : blocks) {
      if (problem.HasParameterBlock(block) &&
          !problem.IsParameterBlockConstant(block)) {
        copy->AddElementToGroup(block, group);
      }
    }
  }
  return copy;
}

}  // namespace

Ordering AdaptEliminationOrdering(const Ordering& ordering,
                                  const ceres::Problem& problem,
                                  const Couplings& couplings) {
  // With one group Ceres chooses for itself.
  if (!ordering || ordering->NumGroups() < 2) return nullptr;
  Ordering copy = Restrict(ordering, problem);
  // A first group that is all constant says nothing of the others.
  if (copy->NumGroups() < 2 ||
      copy->MinNonZeroGroup() != ordering->MinNonZeroGroup())
    return nullptr;
  const auto& groups = copy->group_to_elements();
  const int first = groups.begin()->first;
  const int second = std::next(groups.begin())->first;
  const int last = groups.rbegin()->first;

  std::vector<double*> blocks;
  problem.GetParameterBlocks(&blocks);
  for (double* block : blocks) {
    if (!copy->IsMember(block)) copy->AddElementToGroup(block, last);
  }
  for (const std::vector<double*>& coupled : couplings) {
    int count = 0;
    for (double* block : coupled) {
      if (copy->GroupId(block) == first && ++count > 1) {
        copy->AddElementToGroup(block, second);
      }
    }
  }
  return copy;
}

Ordering OneGroup(const ceres::Problem& problem) {
  auto ordering = std::make_shared<ceres::ParameterBlockOrdering>();
  std::vector<double*> blocks;
  problem.GetParameterBlocks(&blocks);
  for (double* block : blocks) ordering->AddElementToGroup(block, 0);
  return ordering;
}

Ordering AdaptInnerIterationOrdering(const Ordering& ordering,
                                     const ceres::Problem& problem) {
  if (!ordering) return nullptr;
  Ordering copy = Restrict(ordering, problem);
  std::vector<ceres::ResidualBlockId> ids;
  problem.GetResidualBlocks(&ids);
  std::vector<double*> blocks;
  std::vector<int> groups;
  for (const ceres::ResidualBlockId id : ids) {
    problem.GetParameterBlocksForResidualBlock(id, &blocks);
    groups.clear();
    for (double* block : blocks) {
      if (!copy->IsMember(block)) continue;
      const int group = copy->GroupId(block);
      if (std::count(groups.begin(), groups.end(), group) > 0) return nullptr;
      groups.push_back(group);
    }
  }
  return copy->NumElements() > 0 ? copy : nullptr;
}

}  // namespace ceres_sip::internal
