#ifndef CERES_SIP_PROBLEM_PROBLEM_IMPL_H_
#define CERES_SIP_PROBLEM_PROBLEM_IMPL_H_

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "ceres_sip/internal/findings.h"
#include "ceres_sip/problem.h"
#include "geometry/domain.h"

namespace ceres_sip::internal {

// What one Add call stated.
struct Block {
  enum Role { kObjective, kInequality, kEquality, kMinimax, kMatrix };
  struct Piece {
    // An ordinary function appears as one with no index.
    std::shared_ptr<const ConstraintFunction> function;
    std::shared_ptr<const Domain> domain;
    std::vector<double*> parameters;
  };

  // The user's name in quotes, or "block N".
  std::string Label() const;

  BlockId id;
  Role role = kInequality;
  std::string name;
  std::vector<Piece> pieces;
  bool was_solved = false;
  // Where it was active in the last solve, which warms the next one.
  std::vector<PointFinding> last_active_points = {};
};

// The n for which n * n is nearest to this number of outputs.
int MatrixOrder(int num_values);

// The blocks of a Problem: checks them and owns their functions.
class ProblemImpl {
 public:
  // Refuses edits, such as a callback's, while a solve points into the blocks.
  class Lock {
   public:
    explicit Lock(ProblemImpl* problem);
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;
    ~Lock() { problem_->is_locked_ = false; }

   private:
    ProblemImpl* problem_;
  };

  ProblemImpl(ceres::Problem* host, const Problem::Options& options);
  static ProblemImpl& Of(const Problem& problem);

  ceres::Problem* host() const { return host_; }
  std::map<BlockId, Block>& blocks() { return blocks_; }

  // Takes ownership. A function is deleted with its last block, or with the
  // problem if no block was added.
  std::shared_ptr<const ConstraintFunction> Adopt(ConstraintFunction* function);
  std::shared_ptr<const ConstraintFunction> Adopt(
      ceres::CostFunction* function);

  BlockId Add(const char* caller, Block::Role role,
              std::vector<Block::Piece> pieces);
  void Remove(BlockId id);
  Block& Find(const char* caller, BlockId id);

  // Throws during a solve, or if the host has changed so as to conflict with
  // the blocks.
  void CheckSolvable(const char* caller) const;

 private:
  struct ParameterUse {
    int size = 0;
    int count = 0;
  };

  void Check(const char* caller, Block::Role role,
             const Block::Piece& piece) const;
  void CheckUnlocked(const char* caller) const;
  void Claim(const char* caller, double* values, int size);
  void Release(double* values);

  ceres::Problem* host_;
  bool owns_functions_;
  bool is_locked_ = false;
  std::int64_t serial_;
  std::int64_t next_number_ = 0;
  std::map<BlockId, Block> blocks_;
  std::map<const double*, ParameterUse> parameters_;
  // By the user's pointer, and that pointer by the function.
  std::unordered_map<const void*, std::shared_ptr<const ConstraintFunction>>
      functions_;
  std::unordered_map<const ConstraintFunction*, const void*> user_pointers_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_PROBLEM_PROBLEM_IMPL_H_
