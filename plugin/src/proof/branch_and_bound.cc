// Halves the box with the highest bound until every bound is at most the
// target. Unbounded boxes come first and are followed all the way down, so a
// pole is located before its flanks could be taken for peaks.

#include "proof/branch_and_bound.h"

#include <algorithm>
#include <cfenv>
#include <cfloat>
#include <cmath>
#include <optional>
#include <queue>
#include <tuple>

#include "ceres_sip/index_set.h"
#include "proof/box_bounder.h"
#include "proof/peak_list.h"
#include "proof/region.h"

namespace ceres_sip::internal {
namespace proof {
namespace {

static_assert(kMaxAxes == IndexSet::kMaxDimension);

// Once the highest peak is known, the boxes spent on finding lower ones: enough
// for some 30 bumps of width 1e-9, each of which saves an exchange round.
constexpr int kSurveyBoxes = 2048;
// Measuring the rounding error costs a run, so only every fourth level does.
constexpr int kRoundingPeriod = 4;
// A bound this many rounding errors above a sample is as tight as it will get.
constexpr double kRoundingMultiple = 4.0;

constexpr const char* kRoundingReason =
    "g is within rounding error of the bound";

// A program linked with -ffast-math flushes tiny numbers to 0 in all its parts.
bool HasIeeeArithmetic() {
#if FLT_EVAL_METHOD != 0
  return false;
#else
  volatile double tiny = DBL_MIN;
  tiny = 0.5 * tiny;
  return 2.0 * tiny == DBL_MIN && std::fegetround() == FE_TONEAREST;
#endif
}

const char* Explain(Doubts doubts) {
  if ((doubts & kTooComplex) != 0) {
    return "the functor has too many undecided branches or operations";
  }
  return doubts == kMayBeUndefined ? "g may be undefined"
                                   : "g is unbounded or singular (a pole)";
}

struct Cell : BoxBound {
  bool operator<(const Cell& other) const {
    return std::tie(bound, depth) < std::tie(other.bound, other.depth);
  }

  Box box;
  int depth;
};

class Prover {
 public:
  explicit Prover(const Claim& claim)
      : claim_(claim),
        region_(*claim.shape),
        bounder_(claim, &region_),
        peaks_(claim, region_) {}

  Proof Prove() {
    Examine(region_.box(), 0, kInfinity);
    while (!cells_.empty() && !undefined_ && !IsSurveyOver() && MayContinue()) {
      const Cell cell = cells_.top();
      cells_.pop();
      if (bounder_.IsIgnored(cell.component)) {
        Examine(cell.box, cell.depth, kInfinity);
      } else if (cell.bound == kInfinity) {
        ResolveUnbounded(cell);
      } else {
        ResolveBounded(cell);
      }
    }
    return Conclude();
  }

 private:
  bool MayContinue() {
    if (num_ignored_ == claim_.num_components()) return false;
    const bool has_boxes = proof_.num_boxes + 2 <= claim_.max_num_boxes;
    if (has_boxes && !(claim_.is_out_of_time && claim_.is_out_of_time())) {
      return true;
    }
    GiveUp(cells_.top(), has_boxes ? "the time limit was reached"
                                   : "the work limit on boxes was reached");
    return false;
  }

  bool IsSurveyOver() {
    if (peaks_.empty() || cells_.top().bound > peaks_.ceiling()) {
      survey_start_ = proof_.num_boxes;
    }
    return proof_.num_boxes - survey_start_ > kSurveyBoxes;
  }

  void Examine(const Box& box, int depth, double parent_bound) {
    ++proof_.num_boxes;
    bounder_.set_ceiling(peaks_.ceiling());
    Cell cell{bounder_.Bound(box), box, depth};
    if (cell.bound == kInfinity) cell.top = Middle(box);
    cell.bound = std::min(cell.bound, parent_bound);
    if (cell.bound <= claim_.target) {
      Retire(cell);
    } else {
      cells_.push(cell);
    }
  }

  void Retire(const Cell& cell) { retired_ = std::max(retired_, cell.bound); }

  // Halves the one of the axes that is widest beside the whole set. Returns
  // false if none has a double inside it.
  bool Split(const Cell& cell, AxisSet axes) {
    int widest = -1;
    double most = -1.0;
    for (int i = 0; i < region_.dimension(); ++i) {
      const Interval side = cell.box[i];
      const double middle = side.Middle();
      if ((axes >> i) % 2 == 0 || middle == side.lower ||
          middle == side.upper) {
        continue;
      }
      const double width = side.Radius() / region_.box()[i].Radius();
      if (width > most) {
        most = width;
        widest = i;
      }
    }
    if (widest < 0) return false;
    Box low = cell.box;
    Box high = cell.box;
    low[widest].upper = high[widest].lower = cell.box[widest].Middle();
    Examine(low, cell.depth + 1, cell.bound);
    Examine(high, cell.depth + 1, cell.bound);
    return true;
  }

  void ResolveUnbounded(const Cell& cell) {
    if (IsUndefinedAt(cell, cell.top) || Split(cell, cell.axes)) return;
    Point lower{};
    Point upper{};
    for (int i = 0; i < region_.dimension(); ++i) {
      lower[i] = cell.box[i].lower;
      upper[i] = cell.box[i].upper;
    }
    if (IsUndefinedAt(cell, lower) || IsUndefinedAt(cell, upper)) return;
    // The other components go on: one may be the constraint on a denominator,
    // whose violation the exchange loop can mend.
    GiveUp(cell, Explain(cell.doubts));
    bounder_.Ignore(cell.component);
    ++num_ignored_;
    cells_.push(cell);
  }

  // A NaN in doubles counts if enclosures agree that it is neither rounding at
  // the edge of the domain nor 0 / 0 at a pole.
  bool IsUndefinedAt(const Cell& cell, const Point& t) {
    if ((cell.doubts & kMayBeUndefined) == 0) return false;
    const Sample sample = peaks_.Evaluate(t, cell.component, cell.sign);
    if (std::isnan(sample.value) &&
        (bounder_.Bound(sample.t).doubts & kMayBeUndefined) != 0) {
      undefined_ = sample;
      Retire(cell);
    }
    return undefined_.has_value();
  }

  void ResolveBounded(const Cell& cell) {
    const Sample top = peaks_.Evaluate(cell.top, cell.component, cell.sign);
    const Sample middle =
        peaks_.Evaluate(Middle(cell.box), cell.component, cell.sign);
    const Sample& best =
        std::isnan(top.value) || middle.value > top.value ? middle : top;
    // A box whose middle is off the peak may hold a second, lower one.
    if (best.value > claim_.target && peaks_.Add(best) >= cell.bound &&
        middle.value > claim_.target) {
      return Retire(cell);
    }
    if (IsAtRounding(cell, best) ||
        !(Split(cell, cell.axes) || Split(cell, kAllAxes))) {
      GiveUp(cell, kRoundingReason);
    }
  }

  bool IsAtRounding(const Cell& cell, const Sample& best) {
    if (cell.depth % kRoundingPeriod != kRoundingPeriod - 1) return false;
    const double rounding = kRoundingMultiple * bounder_.Bound(best.t).error;
    return rounding < kInfinity && cell.bound <= best.value + rounding;
  }

  // The first reason stands. Poles are met first, so it is the gravest.
  void GiveUp(const Cell& cell, const char* reason) {
    Retire(cell);
    if (!proof_.reason.empty()) return;
    proof_.reason = reason;
    proof_.unproved_t = ToVector(region_.Project(cell.top));
  }

  Proof Conclude() {
    if (!cells_.empty()) Retire(cells_.top());
    proof_.bound = retired_;
    for (const Sample& sample :
         undefined_ ? std::vector<Sample>{*undefined_} : peaks_.Distinct()) {
      proof_.counterexamples.push_back(
          {ToVector(sample.t), sample.component, sample.sign, sample.value});
    }
    if (!proof_.counterexamples.empty()) {
      proof_.outcome = Proof::kViolated;
      proof_.reason.clear();
      proof_.unproved_t.resize(0);
    } else if (proof_.reason.empty() && proof_.bound <= claim_.target) {
      proof_.outcome = Proof::kProved;
    }
    return proof_;
  }

  static Point Middle(const Box& box) {
    Point t{};
    std::transform(box.begin(), box.end(), t.begin(),
                   [](Interval side) { return side.Middle(); });
    return t;
  }

  Eigen::VectorXd ToVector(const Point& t) const {
    return Eigen::Map<const Eigen::VectorXd>(t.data(), region_.dimension());
  }

  const Claim& claim_;
  Region region_;
  BoxBounder bounder_;
  PeakList peaks_;
  // Every point of the set is in a cell, or has a value of at most retired_.
  std::priority_queue<Cell> cells_;
  double retired_ = -kInfinity;
  std::optional<Sample> undefined_;
  int num_ignored_ = 0;
  int survey_start_ = 0;
  Proof proof_;
};

}  // namespace
}  // namespace proof

Proof Prove(const Claim& claim) {
  if (proof::HasIeeeArithmetic()) return proof::Prover(claim).Prove();
  Proof refusal;
  refusal.unproved_t = claim.shape->center;
  refusal.reason =
      "the arithmetic is not IEEE with rounding to nearest (-ffast-math?)";
  return refusal;
}

}  // namespace ceres_sip::internal
