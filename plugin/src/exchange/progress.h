#ifndef CERES_SIP_EXCHANGE_PROGRESS_H_
#define CERES_SIP_EXCHANGE_PROGRESS_H_

#include "exchange/searched_point.h"

namespace ceres_sip::internal {

// Keeps the best point, and counts the rounds that brought nothing.
class Progress {
 public:
  // `significant` is a change of the cost that counts.
  void Note(const SearchedPoint& point, const Cuts& active, double significant);
  // The gap of a failed stop test. A smaller one is progress too.
  void NoteGap(double gap);
  // The problem has changed, so its rounds start afresh.
  void Restart() { num_stalled_ = num_fruitless_ = 0; }
  // A better search has shown the records to be wrong.
  void Forget();
  void KeepCuts() { may_drop_cuts_ = false; }

  // The feasible one of least cost, or else the least violating one.
  const SearchedPoint& best() const { return best_; }
  const Cuts& best_active() const { return best_active_; }
  // Rounds in a row that changed neither the cost nor the violation.
  int num_stalled() const { return num_stalled_; }
  // Rounds in a row that set no record, as when the loop cycles.
  int num_fruitless() const { return num_fruitless_; }
  // A working set that only grows cannot cycle.
  bool may_drop_cuts() const { return may_drop_cuts_; }

 private:
  SearchedPoint best_;
  Cuts best_active_;
  double last_cost_ = kNaN;
  double last_violation_ = kNaN;
  double record_violation_ = kInfinity;
  double record_gap_ = kInfinity;
  int num_stalled_ = 0;
  int num_fruitless_ = 0;
  bool may_drop_cuts_ = true;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_PROGRESS_H_
