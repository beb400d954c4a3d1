#ifndef CERES_SIP_EXCHANGE_SURVEY_H_
#define CERES_SIP_EXCHANGE_SURVEY_H_

#include <utility>
#include <vector>

#include "ceres_sip/solver.h"
#include "model/cut.h"
#include "model/program.h"
#include "search/search.h"

namespace ceres_sip::internal {

// Up to this many terms each get a grid, and have all their peaks followed.
// More are pieces of a larger whole, most of which never bind.
inline constexpr int kFewTerms = 16;

inline bool HasFewTerms(const Program& program) {
  return program.num_searched_terms() <= kFewTerms;
}

// A point with the result of searching every constraint term there.
struct Iterate {
  Vector x;  // Each level is the largest value under it.
  double cost = kNaN;
  double violation = 0.0;  // Of the user's constraints, without margins.
  bool is_thorough = false;
  std::vector<SearchResult> results;  // By term.
  // The levels before the search, which the subproblem had promised.
  Vector promised_levels;
  SearchStatus status = SearchStatus::kComplete;  // The worst of the results.
  int trouble_term = -1;                          // The first with that status.

  bool is_defined() const {
    return status <= SearchStatus::kUnresolved && std::isfinite(cost);
  }
  double Worst(int term) const { return results[term].peaks.front().value; }
  // How far a value of a term is above what the subproblem allowed.
  double Excess(const Term& term, double value) const {
    return value + term.margin -
           (term.has_level() ? promised_levels[term.level] : 0.0);
  }
};

// The largest excess of a term as a share of its range, from 0 to 1.
double RelativeExcess(const std::vector<Term>& terms, const Iterate& iterate);

// Searches all of a program's constraint terms.
class Surveyor {
 public:
  Surveyor(Program* program, const Solver::Options& options,
           const Deadline& deadline);

  // At the current point, whose levels it then corrects. Peaks are also sought
  // where the cuts are active.
  Iterate Survey(const std::vector<Cut>& cuts, bool is_thorough);

  // Plain cuts at the violated peaks of the current point, which may lie far
  // from any iterate. The search is brief, and leaves no trace.
  std::vector<Cut> Scout();

  // A place that the proof found. Every later search looks there.
  void Remember(int term, const Peak& peak);
  // A place where g may be singular. Every later search looks right beside it.
  void Suspect(int term, const Point& t);

 private:
  SearchRequest Request(int number, bool is_thorough) const;
  void NoteDoubtfulPeaks(const SearchRequest& request, int number,
                         const SearchResult& result);
  void Conclude(Iterate* iterate);

  Program& program_;
  const Solver::Options& options_;
  const Deadline& deadline_;
  int num_surveys_ = 0;
  int num_scoutings_ = 0;
  double longest_seconds_ = kInfinity;
  std::vector<int> num_samples_;  // By term, in its last regular search.
  // By term: places that every search visits, and that thorough ones do.
  struct Memory {
    std::vector<Peak> remembered;
    std::vector<Peak> doubtful;
  };
  std::vector<Memory> memories_;
  std::vector<std::pair<int, int>> own_cuts_;  // By term, their range.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_EXCHANGE_SURVEY_H_
