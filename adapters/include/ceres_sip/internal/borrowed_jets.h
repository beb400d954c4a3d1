#ifndef CERES_SIP_INTERNAL_BORROWED_JETS_H_
#define CERES_SIP_INTERNAL_BORROWED_JETS_H_

#include <atomic>
#include <cstddef>
#include <memory>
#include <vector>

#include "ceres/jet.h"

namespace ceres_sip::internal {

// N Jets for a functor's inputs, followed by zeros for its outputs. Input j has
// no derivative but perhaps its own, the j-th.
//
// Clearing N large Jets can take a third as long as using them, and a functor
// leaves its inputs alone. So the last set of each size is kept, until the
// program ends, for whichever thread asks next.
template <int N>
class BorrowedJets {
 public:
  using Jet = ceres::Jet<double, N>;

  explicit BorrowedJets(int num_outputs) : jets_(spare_.exchange(nullptr)) {
    if (!jets_) jets_ = std::make_unique<Jets>(N + num_outputs);
    jets_->resize(N);
    jets_->resize(N + num_outputs);
  }
  BorrowedJets(const BorrowedJets&) = delete;
  BorrowedJets& operator=(const BorrowedJets&) = delete;
  ~BorrowedJets() { delete spare_.exchange(jets_.release()); }

  Jet& operator[](std::size_t i) { return (*jets_)[i]; }

 private:
  using Jets = std::vector<Jet>;
  static inline std::atomic<Jets*> spare_{nullptr};

  std::unique_ptr<Jets> jets_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_INTERNAL_BORROWED_JETS_H_
