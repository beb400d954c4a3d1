#include "exchange/working_set.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace ceres_sip::internal {
namespace {

// Among many terms, a peak is followed if it is less than this many times the
// worst violation, or this share of its term's range, below the limit.
constexpr double kDepthPerViolation = 1;
constexpr double kMinDepth = 0.02;

// A plain cut that has had no multiplier for more rounds than this is dropped.
constexpr int kMaxIdleRounds = 2;

// A peak's model stands in for the plain cuts within this share of its width.
constexpr double kCoveredShare = 0.25;
// An active plain cut beside a model takes its multiplier, and so its
// curvature, and the steps then converge only linearly. Where the model is most
// trusted, for an affine term on a line, it takes such a cut's place from this
// far.
constexpr double kCompetingShare = 1;

// With an excess below this share of its range, g has found its shape, and the
// next steps change its sign only where it is far from its limit.
constexpr double kSettledShare = 0.5;

std::size_t NumPeaks(const Iterate& iterate) {
  std::size_t count = 0;
  for (const SearchResult& result : iterate.results)
    count += result.peaks.size();
  return count;
}

bool IsSamePoint(const Cut& a, const Cut& b) {
  return a.channel == b.channel && a.t == b.t;
}

}  // namespace

void WorkingSet::Add(const Cuts& cuts) {
  if (cuts.empty()) return;
  Cuts all = std::move(cuts_);
  all.insert(all.end(), cuts.begin(), cuts.end());
  std::stable_sort(all.begin(), all.end(),
                   [](const Cut& a, const Cut& b) { return a.term < b.term; });
  cuts_.clear();
  ForEachTerm(all, [&](int first, int count) {
    const std::size_t begin = cuts_.size();
    for (int i = first; i < first + count; ++i) {
      if (all[i].is_permanent || method_ == DISCRETIZATION) {
        cuts_.push_back(std::move(all[i]));
      } else {
        AppendIfNew(std::move(all[i]), begin);
      }
    }
  });
}

void WorkingSet::AppendIfNew(Cut cut, std::size_t first) {
  const auto same =
      std::find_if(cuts_.begin() + first, cuts_.end(),
                   [&](const Cut& c) { return IsSamePoint(c, cut); });
  if (same == cuts_.end()) {
    cuts_.push_back(std::move(cut));
  } else {
    same->multiplier += cut.multiplier;
    same->is_at_peak = true;
    same->num_idle_rounds =
        std::min(same->num_idle_rounds, cut.num_idle_rounds);
  }
}

void WorkingSet::AddViolations(const Iterate& iterate) {
  Cuts added;
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    if (terms_[i].domain->dimension() == 0) continue;
    for (const Peak& peak : iterate.results[i].peaks) {
      if (iterate.Excess(terms_[i], peak.value) <= 0.0) break;
      added.emplace_back(&terms_[i], peak.channel, peak.t);
    }
  }
  Add(added);
}

bool WorkingSet::Update(const Iterate& iterate, double tolerance) {
  if (method_ == DISCRETIZATION) return RefineGrids();
  const double depth =
      std::max(kMinDepth, kDepthPerViolation * RelativeExcess(terms_, iterate));
  const std::vector<bool> is_worst = method_ == ADAPTIVE_REFINED_EXCHANGE
                                         ? std::vector<bool>()
                                         : WorstTerms(iterate, tolerance);

  Cuts old = std::exchange(cuts_, std::move(spare_));
  cuts_.clear();
  cuts_.reserve(old.size() + NumPeaks(iterate));
  evaluator_.Reset();
  Cut* end = old.data();
  for (int i = 0; i < static_cast<int>(terms_.size()); ++i) {
    Cut* const begin = end;
    while (end != old.data() + old.size() && end->term == &terms_[i]) ++end;
    if (terms_[i].domain->dimension() == 0) {
      std::move(begin, end, std::back_inserter(cuts_));
    } else if (method_ == ADAPTIVE_REFINED_EXCHANGE) {
      FollowPeaks(i, iterate, depth, {begin, end});
    } else {
      ExchangeWorst(i, iterate, is_worst[i], {begin, end});
    }
  }
  old.clear();
  if (has_few_terms_) spare_ = std::move(old);
  ++num_updates_;
  return true;
}

// Each peak gets a measured model and the multipliers of the cuts nearest to
// it. The old cuts stay for a while as plain ones, which are always valid.
void WorkingSet::FollowPeaks(int number, const Iterate& iterate, double depth,
                             Range old) {
  Term& term = terms_[number];
  const Domain& domain = *term.domain;
  const std::vector<Peak>& peaks = iterate.results[number].peaks;
  sites_.clear();
  sites_.reserve(peaks.size());
  for (const Peak& peak : peaks) {
    if (!has_few_terms_ &&
        iterate.Excess(term, peak.value) < -depth * term.range) {
      break;
    }
    sites_.emplace_back(&term, peak);
  }
  nearest_.clear();
  nearest_.reserve(old.last - old.first);
  for (Cut& cut : old) {
    if (cut.model && cut.multiplier > 0.0) {
      cut.t = evaluator_.Stepped(cut).t;
      cut.expansion.value = kNaN;
    }
    cut.model = nullptr;
    cut.num_idle_rounds = cut.multiplier > 0.0 ? 0 : cut.num_idle_rounds + 1;
    Site* site = nearest_.emplace_back(NearestSite(cut));
    if (site != nullptr) site->Weigh(cut);
  }
  for (Site& site : sites_) PlaceModel(&site);

  const bool is_settled =
      term.is_two_sided &&
      iterate.Excess(term, iterate.Worst(number)) < kSettledShare * term.range;
  const std::size_t first = cuts_.size();
  for (Cut& cut : old) {
    Site* site = nearest_[&cut - old.first];
    bool is_covered = false;
    if (site != nullptr && site->cut.model) {
      const bool competes =
          cut.multiplier > 0.0 && term.is_affine && domain.dimension() == 1;
      site->cut.multiplier += std::exchange(cut.multiplier, 0.0);
      is_covered = std::sqrt(site->SquaredDistance(domain.ToChart(cut.t))) <
                   (competes ? kCompetingShare : kCoveredShare) * site->width;
      if (is_covered && competes && may_drop_) {
        site->cut.is_permanent |= std::exchange(cut.is_permanent, false);
      }
    }
    if (!may_drop_ || (cut.is_permanent ? !(is_settled && IsFarSide(cut))
                                        : !is_covered && cut.num_idle_rounds <=
                                                             kMaxIdleRounds)) {
      cuts_.push_back(std::move(cut));
    }
  }
  for (Site& site : sites_) {
    if (site.cut.model) {
      cuts_.push_back(std::move(site.cut));
    } else {
      AppendIfNew(std::move(site.cut), first);
    }
  }
}

// A grid holds a two-sided g from both sides, of which only one can bind.
bool WorkingSet::IsFarSide(const Cut& cut) {
  return cut.num_idle_rounds > 0 && CutEvaluator::IsLinear(cut) &&
         evaluator_.LinearValue(cut) < -program_.LevelOf(*cut.term);
}

WorkingSet::Site::Site(Term* term, const Peak& peak)
    : cut(term, peak.channel, peak.t),
      y(term->domain->ToChart(peak.t)),
      width(peak.width) {}

double WorkingSet::Site::SquaredDistance(const Point& other) const {
  double sum = 0.0;
  ForEachAxis(y.size(), [&](int j) { sum += std::pow(y[j] - other[j], 2); });
  return sum;
}

void WorkingSet::Site::Weigh(const Cut& other) {
  if (!(other.multiplier > 0.0) || y.size() != 1) return;
  const double offset = other.term->domain->ToChart(other.t)[0] - y[0];
  loads[offset > 0.0 ? 1 : 0] += other.multiplier;
  moment += other.multiplier * offset;
}

WorkingSet::Site* WorkingSet::NearestSite(const Cut& cut) {
  const Point y = cut.term->domain->ToChart(cut.t);
  Site* nearest = nullptr;
  double least = kInfinity;
  for (Site& site : sites_) {
    if (!(site.cut.channel == cut.channel)) continue;
    const double square = site.SquaredDistance(y);
    if (square >= least) continue;
    least = square;
    nearest = &site;
  }
  return nearest;
}

// Active cuts on both sides of a peak hold it about midway, wherever it ought
// to be. To second order in their distance they act as one cut at their mean,
//
//   sum lambda_i grad g(t_i) = (sum lambda_i) grad g(mean t),
//
// so under a linear cost, which leaves x to the cuts, that is where the peak
// will come to rest. A model there saves a round or two.
void WorkingSet::PlaceModel(Site* site) {
  Cut& cut = site->cut;
  const auto [left, right] = site->loads;
  const bool is_cost_linear =
      program_.residuals().blocks().empty() && AreAffine(program_.objectives());
  if (left > 0.0 && right > 0.0 && may_drop_ && is_cost_linear) {
    const Point mean = site->y.array() + site->moment / (left + right);
    Cut ahead(cut.term, cut.channel, cut.term->domain->ToIndex(mean));
    evaluator_.Refine(&ahead, site->width);
    if (ahead.model) {
      cut = std::move(ahead);
      site->y = mean;
      return;
    }
  }
  evaluator_.Refine(&cut, site->width);
}

std::vector<Cut> WorkingSet::PlainCuts() {
  evaluator_.Reset();
  Cuts plain;
  plain.reserve(cuts_.size());
  for (const Cut& cut : cuts_) {
    if (cut.model && cut.multiplier != 0.0) {
      plain.push_back(evaluator_.Stepped(cut));
    } else {
      plain.emplace_back(cut).model = nullptr;
    }
  }
  return plain;
}

std::vector<Cut> WorkingSet::ActiveCuts() {
  evaluator_.Reset();
  Cuts active;
  active.reserve(NumActive());
  for (const Cut& cut : cuts_) {
    if (cut.multiplier != 0.0) active.push_back(evaluator_.Stepped(cut));
  }
  return active;
}

int WorkingSet::NumActive() const {
  return static_cast<int>(
      std::count_if(cuts_.begin(), cuts_.end(),
                    [](const Cut& cut) { return cut.multiplier != 0.0; }));
}

bool WorkingSet::MakePlain() {
  bool had_model = false;
  for (Cut& cut : cuts_)
    had_model |= std::exchange(cut.model, nullptr) != nullptr;
  return had_model;
}

}  // namespace ceres_sip::internal
