#ifndef CERES_SIP_EXCHANGE_WORKING_SET_H_
#define CERES_SIP_EXCHANGE_WORKING_SET_H_

#include <vector>

#include "exchange/survey.h"
#include "model/cut_evaluator.h"

namespace ceres_sip::internal {

// The cuts of the next subproblem, grouped by term. The methods differ only in
// how they update it.
class WorkingSet {
 public:
  WorkingSet(Program* program, const Solver::Options& options,
             MethodType method);

  std::vector<Cut>& cuts() { return cuts_; }

  // The first cuts: a grid, and `warm` ones from an earlier solve.
  void Start(const Iterate& iterate, const std::vector<Cut>& warm);

  // Coarse cuts of a nonconvex g have local minima of their own. Where the
  // start violates g anyway, it has no region worth staying in, and a cost that
  // has a minimum is better off heading there first.
  void DropGridsOfCurvedViolations(const Iterate& iterate);

  // The exchange step after a subproblem and a search. `tolerance` is the
  // excess that earns a new point in the published methods. False if the cuts
  // would grow too many.
  bool Update(const Iterate& iterate, double tolerance);

  // The cuts as plain ones, each refined one at the maximiser of its model.
  std::vector<Cut> PlainCuts();
  // Those with a multiplier, bare.
  void GetActiveCuts(std::vector<Cut>* active);

  // After a subproblem: whether g is at its limit, within the tolerances, where
  // the active models put the peaks.
  enum Verdict { kCameTrue, kMissed, kCannotTell };
  Verdict CheckModels();
  // After a miss, measures the models that have moved again at their tops.
  // Returns the largest miss as a share of g's range, or infinity if a top has
  // no model.
  double RecenterModels();

  // The violated peaks of a point that was not accepted, as plain cuts.
  void AddViolations(const Iterate& iterate);
  void Add(const std::vector<Cut>& cuts);

  // Drops the models. False if there were none.
  bool MakePlain();
  // A working set that only grows cannot cycle.
  void StopDropping() { may_drop_ = false; }

 private:
  using Cuts = std::vector<Cut>;
  // The old cuts of one term.
  struct Range {
    Cut* first;
    Cut* last;
    Cut* begin() const { return first; }
    Cut* end() const { return last; }
  };

  // A peak's new cut, and the load of the old ones that are nearest to it.
  struct Site {
    Site(Term* term, const Peak& peak);
    double SquaredDistance(const Point& other) const;
    void Load(const Point& at, double multiplier);

    Cut cut;
    Point y;
    double width;
    CutEvaluator::Precursor precursor{};
    double load = 0.0;           // The sum of their multipliers,
    Point moment;                // and of their moments about y.
    bool is_surrounded = false;  // They lie on opposite sides of y.
  };

  void AppendIfNew(Cut cut, std::size_t first);
  int NumActive() const;
  // In follow_peaks.cc.
  void FollowPeaks(int number, const Iterate& iterate, double depth, Range old);
  Site* Retire(Cut* cut);
  void PlaceModel(Site* site);
  bool HandOver(Cut* cut, Site* site) const;
  bool IsFarSide(const Cut& cut);

  // In check_models.cc.
  double Tolerance(const Term& term) const;
  double Miss(const Term& term, double value) const;
  // In first_cuts.cc, as is Start.
  int InitialCount(const Term& term) const;
  void CoverChanges(const Iterate& iterate);
  // In published_methods.cc.
  std::vector<bool> WorstTerms(const Iterate& iterate, double tolerance) const;
  void ExchangeWorst(int number, const Iterate& iterate, bool is_worst,
                     Range old);
  void GivePublishedModel(Cut* cut) const;
  bool RefineGrids();

  Program& program_;
  std::vector<Term>& terms_;
  const Solver::Options& options_;
  MethodType method_;
  CutEvaluator evaluator_;
  Cuts cuts_;
  // Kept between uses for their capacity.
  Cuts spare_;
  std::vector<Site> sites_;
  std::vector<Site*> nearest_;              // By old cut.
  SmallVector<Cut*, kFewVariables> moved_;  // As CheckModels found.
  std::vector<int> grid_counts_;
  int num_updates_ = 0;
  bool is_bounded_ = false;
  bool may_drop_ = true;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_WORKING_SET_H_
