#include "ceres_sip/problem.h"

#include <utility>

#include "problem/problem_impl.h"

namespace ceres_sip {
namespace {

using internal::Block;
using internal::Domain;
using internal::ProblemImpl;

BlockId AddUnindexed(const Problem& problem, const char* caller,
                     Block::Role role, ceres::CostFunction* function,
                     const std::vector<double*>& parameter_blocks) {
  ProblemImpl& impl = ProblemImpl::Of(problem);
  return impl.Add(caller, role,
                  {{impl.Adopt(function), Domain::Empty(), parameter_blocks}});
}

}  // namespace

Problem::Problem(ceres::Problem* problem) : Problem(problem, Options()) {}
Problem::Problem(ceres::Problem* problem, const Options& options)
    : impl_(std::make_unique<ProblemImpl>(problem, options)) {}
Problem::Problem(Problem&&) noexcept = default;
Problem& Problem::operator=(Problem&&) noexcept = default;
Problem::~Problem() = default;

BlockId Problem::AddConstraintBlock(ConstraintFunction* function,
                                    const IndexSet& index_set,
                                    const Blocks& parameter_blocks) {
  ProblemImpl& impl = ProblemImpl::Of(*this);
  return impl.Add(
      "AddConstraintBlock", Block::kInequality,
      {{impl.Adopt(function), Domain::Of(index_set), parameter_blocks}});
}

BlockId Problem::AddMatrixConstraintBlock(ConstraintFunction* function,
                                          const IndexSet& index_set,
                                          const Blocks& parameter_blocks) {
  ProblemImpl& impl = ProblemImpl::Of(*this);
  return impl.Add(
      "AddMatrixConstraintBlock", Block::kMatrix,
      {{impl.Adopt(function), Domain::Of(index_set), parameter_blocks}});
}

BlockId Problem::AddMinimaxBlock(ConstraintFunction* function,
                                 const IndexSet& index_set,
                                 const Blocks& parameter_blocks) {
  return AddMinimaxBlock({{function, index_set, parameter_blocks}});
}

BlockId Problem::AddMinimaxBlock(const std::vector<MinimaxPiece>& pieces) {
  ProblemImpl& impl = ProblemImpl::Of(*this);
  std::vector<Block::Piece> adopted;
  adopted.reserve(pieces.size());
  for (const MinimaxPiece& piece : pieces) {
    adopted.push_back({impl.Adopt(piece.function), Domain::Of(piece.index_set),
                       piece.parameter_blocks});
  }
  return impl.Add("AddMinimaxBlock", Block::kMinimax, std::move(adopted));
}

BlockId Problem::AddObjectiveBlock(ceres::CostFunction* function,
                                   const Blocks& parameter_blocks) {
  return AddUnindexed(*this, "AddObjectiveBlock", Block::kObjective, function,
                      parameter_blocks);
}

BlockId Problem::AddInequalityBlock(ceres::CostFunction* function,
                                    const Blocks& parameter_blocks) {
  return AddUnindexed(*this, "AddInequalityBlock", Block::kInequality, function,
                      parameter_blocks);
}

BlockId Problem::AddEqualityBlock(ceres::CostFunction* function,
                                  const Blocks& parameter_blocks) {
  return AddUnindexed(*this, "AddEqualityBlock", Block::kEquality, function,
                      parameter_blocks);
}

void Problem::RemoveBlock(BlockId id) { ProblemImpl::Of(*this).Remove(id); }

void Problem::SetBlockName(BlockId id, const std::string& name) {
  ProblemImpl::Of(*this).Find("SetBlockName", id).name = name;
}

int Problem::NumBlocks() const {
  return static_cast<int>(ProblemImpl::Of(*this).blocks().size());
}

}  // namespace ceres_sip
