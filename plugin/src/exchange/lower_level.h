#ifndef CERES_SIP_EXCHANGE_LOWER_LEVEL_H_
#define CERES_SIP_EXCHANGE_LOWER_LEVEL_H_

#include <vector>

#include "exchange/searched_point.h"
#include "host/monitor.h"
#include "subproblem/estimates.h"

namespace ceres_sip::internal {

// Solves the lower-level problems, max over t of g(x, t), of all of a program's
// constraint terms. It remembers places that a search could easily miss.
class LowerLevel {
 public:
  LowerLevel(const Program& program, const Limits& limits,
             const Estimates& estimates, Monitor* monitor);

  // Peaks are also sought at the active cuts. Each search samples other places.
  SearchedPoint Search(const Vector& x, const Cuts& active, bool is_thorough);

  // Plain cuts at the violated peaks of a point that may lie far from any
  // iterate. The search is brief.
  Cuts Scout(const Vector& x, int seed) const;

  // Every later search looks at this place.
  void Remember(const Term& term, const Peak& peak);
  // Every later search looks right beside this place, where g may be singular.
  void Suspect(const Term& term, const Point& t);

 private:
  struct Memory {
    int num_samples = 0;           // In the last regular search.
    std::vector<Peak> remembered;  // Every search visits these,
    std::vector<Peak> doubtful;    // and a thorough one these too.
  };

  SearchRequest Request(const Term& term, const Vector& x,
                        bool is_thorough) const;
  SearchResult SearchTerm(const Term& term, const SearchRequest& request,
                          TermEvaluator* evaluator);
  void Conclude(SearchedPoint* point) const;

  const Program& program_;
  const Limits& limits_;
  const Estimates& estimates_;
  Monitor& monitor_;
  std::vector<Memory> memories_;  // By term.
  int num_searches_ = 0;
  double longest_seconds_ = 0.0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_LOWER_LEVEL_H_
