// The exchange step of the default method.

#include <cmath>
#include <utility>

#include "exchange/working_set.h"

namespace ceres_sip::internal {
namespace {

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

}  // namespace

// Each peak gets a measured model and the multipliers of the cuts nearest to
// it. The old cuts stay for a while as plain ones, which are always valid.
void WorkingSet::FollowPeaks(int number, const Iterate& iterate, double depth,
                             Range old) {
  Term& term = terms_[number];
  const std::vector<Peak>& peaks = iterate.results[number].peaks;
  sites_.clear();
  sites_.reserve(peaks.size());
  for (const Peak& peak : peaks) {
    if (!HasFewTerms(program_) &&
        iterate.Excess(term, peak.value) < -depth * term.range) {
      break;
    }
    sites_.emplace_back(&term, peak);
  }
  nearest_.clear();
  nearest_.reserve(old.last - old.first);
  for (Cut& cut : old) nearest_.push_back(Retire(&cut));
  for (Site& site : sites_) PlaceModel(&site);

  // One of many terms is a piece of a whole, which its neighbours still move.
  const bool is_settled =
      term.is_two_sided && HasFewTerms(program_) &&
      iterate.Excess(term, iterate.Worst(number)) < kSettledShare * term.range;
  const std::size_t first = cuts_.size();
  for (Cut& cut : old) {
    const bool is_covered = HandOver(&cut, nearest_[&cut - old.first]);
    const bool is_spent =
        cut.is_permanent ? is_settled && IsFarSide(cut)
                         : is_covered || cut.num_idle_rounds > kMaxIdleRounds;
    if (!is_spent || !may_drop_) cuts_.push_back(std::move(cut));
  }
  for (Site& site : sites_) {
    if (site.cut.model) {
      cuts_.push_back(std::move(site.cut));
    } else {
      AppendIfNew(std::move(site.cut), first);
    }
  }
}

// Makes an old cut plain, and puts its load on the nearest site, if any.
WorkingSet::Site* WorkingSet::Retire(Cut* cut) {
  const bool is_active = cut->multiplier > 0.0;
  if (cut->model && is_active) {
    cut->t = evaluator_.Stepped(*cut).t;
    cut->expansion.value = kNaN;
  }
  const auto model = std::exchange(cut->model, nullptr);
  cut->num_idle_rounds = is_active ? 0 : cut->num_idle_rounds + 1;

  const Point y = cut->term->domain->ToChart(cut->t);
  Site* nearest = nullptr;
  double least = kInfinity;
  for (Site& site : sites_) {
    if (!(site.cut.channel == cut->channel)) continue;
    const double square = site.SquaredDistance(y);
    if (square >= least) continue;
    least = square;
    nearest = &site;
  }
  if (nearest == nullptr) return nullptr;
  if (is_active) nearest->Load(y, cut->multiplier);
  if (model) nearest->precursor = {model->y()[0], &cut->expansion};
  return nearest;
}

// Active cuts around a peak hold it about midway, wherever it ought to be. To
// second order in their distance they act as one cut at their mean,
//
//   sum lambda_i grad g(t_i) = (sum lambda_i) grad g(mean t),
//
// so under a linear cost, which leaves x to the cuts, that is where the peak
// will come to rest. A model there saves a round or two.
void WorkingSet::PlaceModel(Site* site) {
  Cut& cut = site->cut;
  if (site->is_surrounded && may_drop_ && !program_.IsCostCurved()) {
    const Point mean = site->y + site->moment / site->load;
    Cut ahead(cut.term, cut.channel, cut.term->domain->ToIndex(mean));
    evaluator_.Refine(&ahead, site->width, site->precursor);
    if (ahead.model) {
      cut = std::move(ahead);
      site->y = mean;
      return;
    }
  }
  evaluator_.Refine(&cut, site->width, site->precursor);
}

// Gives an old cut's multiplier to its site's model. True if that model is near
// enough to stand in for it.
bool WorkingSet::HandOver(Cut* cut, Site* site) const {
  if (site == nullptr || !site->cut.model) return false;
  const Term& term = *cut->term;
  const bool competes =
      cut->multiplier > 0.0 && term.is_affine && site->y.size() == 1;
  site->cut.multiplier += std::exchange(cut->multiplier, 0.0);
  const bool is_covered =
      std::sqrt(site->SquaredDistance(term.domain->ToChart(cut->t))) <
      (competes ? kCompetingShare : kCoveredShare) * site->width;
  if (is_covered && competes && may_drop_) {
    site->cut.is_permanent |= std::exchange(cut->is_permanent, false);
  }
  return is_covered;
}

// A grid holds a two-sided g from both sides, of which only one can bind.
bool WorkingSet::IsFarSide(const Cut& cut) {
  return cut.num_idle_rounds > 0 && CutEvaluator::IsLinear(cut) &&
         evaluator_.LinearValue(cut) < -program_.LevelOf(*cut.term);
}

WorkingSet::Site::Site(Term* term, const Peak& peak)
    : cut(term, peak.channel, peak.t),
      y(term->domain->ToChart(peak.t)),
      width(peak.width),
      moment(Point::Zero(y.size())) {}

double WorkingSet::Site::SquaredDistance(const Point& other) const {
  double sum = 0.0;
  ForEachAxis(y.size(), [&](int j) { sum += std::pow(y[j] - other[j], 2); });
  return sum;
}

void WorkingSet::Site::Load(const Point& at, double multiplier) {
  const Point offset = at - y;
  is_surrounded = is_surrounded || offset.dot(moment) < 0.0;
  moment += multiplier * offset;
  load += multiplier;
}

}  // namespace ceres_sip::internal
