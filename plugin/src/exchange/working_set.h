// The working set is a list of cuts in the order of their terms. These
// functions keep that order. Which cuts belong in it is for an ExchangeRule to
// say.

#ifndef CERES_SIP_EXCHANGE_WORKING_SET_H_
#define CERES_SIP_EXCHANGE_WORKING_SET_H_

#include "subproblem/cut_evaluator.h"

namespace ceres_sip::internal {

// A cut at the place of one that is there already only adds its multiplier.
void AddCuts(Cuts more, Cuts* cuts);
// The same for one cut, whose term's cuts are those from `first` on.
void AppendIfNew(Cut cut, int first, Cuts* cuts);

// The cuts with a multiplier as plain ones, each at the maximiser of its model.
Cuts ActiveCuts(const Cuts& cuts, CutEvaluator* evaluator);

// False if there were none.
bool DropModels(Cuts* cuts);
void ClearMultipliers(Cuts* cuts);

// Calls visit(term, its cuts) for each constraint term, with or without cuts.
template <typename Visit>
void SplitByTerm(const Program& program, Cuts cuts, Visit visit) {
  Cuts own;
  auto next = cuts.begin();
  for (const Term& term : program.constraints()) {
    own.clear();
    for (; next != cuts.end() && next->term == &term; ++next)
      own.push_back(std::move(*next));
    visit(term, own);
  }
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_WORKING_SET_H_
