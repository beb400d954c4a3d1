#ifndef CERES_SIP_EXCHANGE_PEAK_FOLLOWER_H_
#define CERES_SIP_EXCHANGE_PEAK_FOLLOWER_H_

#include <vector>

#include "exchange/searched_point.h"
#include "subproblem/cut_evaluator.h"

namespace ceres_sip::internal {

// The adaptive rule's exchange step for one term at a time, at the host's
// point.
class PeakFollower {
 public:
  struct Options {
    bool may_drop = true;
    bool is_cost_linear = false;
    bool is_nonconvex = false;
  };

  PeakFollower(const Program& program, const Estimates& estimates,
               const Options& options)
      : estimates_(estimates),
        evaluator_(program, estimates),
        options_(options) {}

  // Appends the term's next cuts. Each peak less than `depth` times g's range
  // below its limit gets a model, and the multipliers of the old cuts nearest
  // to it.
  void Follow(const Term& term, const SearchedPoint& point, double depth,
              Cuts* old, Cuts* next);

 private:
  // A peak's new cuts, and the load of the old ones that are nearest to it.
  struct Site {
    Site(const Term& term, const Peak& peak);
    void Load(const Cut& cut, const Point& at);

    bool is_refined() const { return cuts.front().is_refined(); }

    Cuts cuts;  // Only a matrix has more than one.
    Point y;
    double width;
    double load = 0.0;           // The sum of their multipliers,
    Point moment;                // and of their moments about y.
    bool is_surrounded = false;  // They lie on opposite sides of y.
    Matrix matrix_load;          // The sum of multiplier * v v'.
  };

  Site* Retire(Cut* cut);
  void PlaceModel(Site* site);
  bool HandOver(Cut* cut, Site* site) const;

  const Estimates& estimates_;
  CutEvaluator evaluator_;
  Options options_;
  std::vector<Site> sites_;
  std::vector<Site*> nearest_;  // By old cut.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_PEAK_FOLLOWER_H_
