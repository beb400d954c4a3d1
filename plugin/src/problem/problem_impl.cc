#include "problem/problem_impl.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <iterator>
#include <sstream>
#include <stdexcept>
#include <utility>

namespace ceres_sip::internal {
namespace {

[[noreturn]] void Refuse(const char* caller, const std::string& cause) {
  throw std::invalid_argument(std::string(caller) + ": " + cause + ".");
}

std::string Mismatch(const std::string& what, std::size_t given,
                     const std::string& where, std::size_t expected) {
  return what + " is " + std::to_string(given) + " but " +
         std::to_string(expected) + " " + where;
}

bool Overlap(const double* a, int a_size, const double* b, int b_size) {
  const std::less<> less;
  return a != b && less(a, b + b_size) && less(b, a + a_size);
}

// Whether a block overlaps one in a map of blocks that do not overlap.
template <typename Map>
bool OverlapsAny(const Map& blocks, const double* values, int size) {
  const auto next = blocks.upper_bound(values);
  const auto overlaps = [&](auto entry) {
    return Overlap(values, size, entry->first, entry->second.size);
  };
  return (next != blocks.end() && overlaps(next)) ||
         (next != blocks.begin() && overlaps(std::prev(next)));
}

template <typename T>
std::shared_ptr<const T> Share(const T* pointer, bool owned) {
  return {pointer, [owned](const T* p) {
            if (owned) delete p;
          }};
}

// A cost function as a constraint function with no index.
class Unindexed final : public ConstraintFunction {
 public:
  explicit Unindexed(std::shared_ptr<const ceres::CostFunction> function)
      : ConstraintFunction(function->num_residuals(), 0,
                           function->parameter_block_sizes()),
        function_(std::move(function)) {}

  bool Evaluate(const double* /*t*/, double const* const* parameters,
                double* values, double* /*index_jacobian*/,
                double** jacobians) const override {
    return function_->Evaluate(parameters, values, jacobians);
  }

 private:
  std::shared_ptr<const ceres::CostFunction> function_;
};

}  // namespace

int MatrixOrder(int num_values) {
  return static_cast<int>(std::lround(std::sqrt(num_values)));
}

std::string Block::Label() const {
  if (!name.empty()) return "\"" + name + "\"";
  std::ostringstream label;
  label << "block " << id;
  return label.str();
}

ProblemImpl::Lock::Lock(ProblemImpl* problem) : problem_(problem) {
  problem->is_locked_ = true;
}

ProblemImpl::ProblemImpl(ceres::Problem* host, const Problem::Options& options)
    : host_(host),
      owns_functions_(options.function_ownership == ceres::TAKE_OWNERSHIP) {
  if (host == nullptr) Refuse("Problem", "the ceres::Problem is null");
  static std::atomic<std::int64_t> num_problems{0};
  serial_ = num_problems++;
}

ProblemImpl& ProblemImpl::Of(const Problem& problem) {
  if (!problem.impl_) Refuse("Problem", "it was moved from");
  return *problem.impl_;
}

std::shared_ptr<const ConstraintFunction> ProblemImpl::Adopt(
    ConstraintFunction* function) {
  if (function == nullptr || !owns_functions_) return Share(function, false);
  auto& shared = functions_[function];
  if (!shared) shared = Share(function, true);
  user_pointers_[function] = function;
  return shared;
}

std::shared_ptr<const ConstraintFunction> ProblemImpl::Adopt(
    ceres::CostFunction* function) {
  if (function == nullptr) return nullptr;
  if (!owns_functions_) {
    return std::make_shared<Unindexed>(Share(function, false));
  }
  auto& shared = functions_[function];
  if (!shared) shared = std::make_shared<Unindexed>(Share(function, true));
  user_pointers_[shared.get()] = function;
  return shared;
}

void ProblemImpl::Check(const char* caller, Block::Role role,
                        const Block::Piece& piece) const {
  if (!piece.function) Refuse(caller, "the function is null");
  const ConstraintFunction& function = *piece.function;
  const std::vector<int>& sizes = function.parameter_block_sizes();
  const std::string in_function = "in the function";
  if (function.num_values() < 1) Refuse(caller, "the function has no outputs");
  if (role == Block::kObjective && function.num_values() != 1) {
    Refuse(caller, Mismatch("the number of outputs", function.num_values(),
                            "in an objective", 1));
  }
  if (const int order = MatrixOrder(function.num_values());
      role == Block::kMatrix && order * order != function.num_values()) {
    Refuse(caller, "the function's " + std::to_string(function.num_values()) +
                       " outputs are not a square matrix: it must write all n "
                       "* n entries");
  }
  const auto dimension = piece.domain->shape().center.size();
  if (dimension != function.index_dimension()) {
    Refuse(caller, Mismatch("the index set's dimension", dimension, in_function,
                            function.index_dimension()));
  }
  if (sizes.size() != piece.parameters.size()) {
    Refuse(caller,
           Mismatch("the number of parameter blocks", piece.parameters.size(),
                    in_function, sizes.size()));
  }
  if (sizes.empty()) Refuse(caller, "there are no parameter blocks");
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    double* values = piece.parameters[i];
    const auto name = [i] { return "parameter block " + std::to_string(i); };
    if (values == nullptr) Refuse(caller, name() + " is null");
    if (sizes[i] < 1) Refuse(caller, name() + " has a size below 1");
    if (std::count(piece.parameters.begin(), piece.parameters.end(), values) >
        1) {
      Refuse(caller, name() + " is a duplicate: it is given twice");
    }
    if (host_->HasParameterBlock(values) &&
        host_->ParameterBlockSize(values) != sizes[i]) {
      Refuse(caller, Mismatch("the size of " + name(), sizes[i],
                              "in the ceres::Problem",
                              host_->ParameterBlockSize(values)));
    }
  }
}

void ProblemImpl::CheckUnlocked(const char* caller) const {
  if (is_locked_) Refuse(caller, "the problem is being solved");
}

void ProblemImpl::Claim(const char* caller, double* values, int size) {
  if (OverlapsAny(parameters_, values, size)) {
    Refuse(caller, "two parameter blocks overlap in memory");
  }
  ParameterUse& use = parameters_[values];
  if (use.count > 0 && use.size != size) {
    Refuse(caller, Mismatch("the size of a parameter block", size,
                            "in an earlier block", use.size));
  }
  use = {size, use.count + 1};
}

void ProblemImpl::Release(double* values) {
  if (--parameters_[values].count == 0) parameters_.erase(values);
}

BlockId ProblemImpl::Add(const char* caller, Block::Role role,
                         std::vector<Block::Piece> pieces) {
  CheckUnlocked(caller);
  if (pieces.empty()) Refuse(caller, "there are no pieces");
  for (const Block::Piece& piece : pieces) Check(caller, role, piece);
  std::vector<double*> claimed;
  try {
    for (const Block::Piece& piece : pieces) {
      for (std::size_t i = 0; i < piece.parameters.size(); ++i) {
        Claim(caller, piece.parameters[i],
              piece.function->parameter_block_sizes()[i]);
        claimed.push_back(piece.parameters[i]);
      }
    }
  } catch (...) {
    for (double* values : claimed) Release(values);
    throw;
  }
  const BlockId id(serial_, next_number_++);
  blocks_.emplace_hint(blocks_.end(), id,
                       Block{id, role, "", std::move(pieces), {}});
  return id;
}

Block& ProblemImpl::Find(const char* caller, BlockId id) {
  const auto entry = blocks_.find(id);
  if (entry == blocks_.end()) {
    Refuse(caller, "the block is unknown to this problem, or was removed");
  }
  return entry->second;
}

void ProblemImpl::Remove(BlockId id) {
  CheckUnlocked("RemoveBlock");
  for (Block::Piece& piece : Find("RemoveBlock", id).pieces) {
    for (double* values : piece.parameters) Release(values);
    const auto owned = user_pointers_.find(piece.function.get());
    piece.function.reset();
    if (owned != user_pointers_.end() &&
        functions_[owned->second].use_count() == 1) {
      functions_.erase(owned->second);
      user_pointers_.erase(owned);
    }
  }
  blocks_.erase(id);
}

void ProblemImpl::CheckSolvable(const char* caller) const {
  CheckUnlocked(caller);
  bool all_known = true;
  for (const auto& [values, use] : parameters_) {
    if (!host_->HasParameterBlock(values)) {
      all_known = false;
    } else if (host_->ParameterBlockSize(values) != use.size) {
      Refuse(caller, Mismatch("the size of a parameter block", use.size,
                              "in the ceres::Problem",
                              host_->ParameterBlockSize(values)));
    }
  }
  if (all_known) return;
  std::vector<double*> host_blocks;
  host_->GetParameterBlocks(&host_blocks);
  for (const double* values : host_blocks) {
    if (OverlapsAny(parameters_, values, host_->ParameterBlockSize(values))) {
      Refuse(caller,
             "a parameter block overlaps one of the ceres::Problem in memory");
    }
  }
}

}  // namespace ceres_sip::internal
