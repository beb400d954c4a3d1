#include "exchange/peak_follower.h"

#include <utility>

#include "exchange/tuning.h"
#include "exchange/working_set.h"

namespace ceres_sip::internal {

void PeakFollower::Follow(const Term& term, const SearchedPoint& point,
                          double depth, Cuts* old, Cuts* next) {
  sites_.clear();
  for (const Peak& peak : point.peaks(term)) {
    if (point.Excess(term, peak) < -depth * point.range(term)) break;
    sites_.emplace_back(term, peak);
  }
  nearest_.clear();
  for (Cut& cut : *old) nearest_.push_back(Retire(&cut));
  for (Site& site : sites_) PlaceModel(&site);

  const int first = SizeOf(*next);
  for (int i = 0; i < SizeOf(*old); ++i) {
    Cut& cut = (*old)[i];
    const bool is_covered = HandOver(&cut, nearest_[i]);
    const bool is_idle = options_.may_drop &&
                         cut.num_idle_rounds > exchange_tuning::kMaxIdleRounds;
    // Beside a model, plain cuts of a concave g would take its multiplier,
    // and leave the Hessian concave.
    const bool is_replaced =
        is_covered && (options_.may_drop || options_.is_nonconvex);
    if (cut.is_permanent || !(is_replaced || is_idle))
      next->push_back(std::move(cut));
  }
  for (Site& site : sites_) {
    site.cut.is_peak = true;
    if (site.cut.model) {
      next->push_back(std::move(site.cut));
    } else {
      AppendIfNew(std::move(site.cut), first, next);
    }
  }
}

// Makes an old cut plain, and puts its load on the nearest site, if any.
PeakFollower::Site* PeakFollower::Retire(Cut* cut) {
  const bool is_active = cut->multiplier > 0.0;
  if (cut->model && is_active) {
    cut->t = evaluator_.Stepped(*cut).t;
    cut->expansion = nullptr;
  }
  cut->model = nullptr;
  cut->is_peak = false;
  cut->num_idle_rounds = is_active ? 0 : cut->num_idle_rounds + 1;

  const Point y = cut->term->domain->ToChart(cut->t);
  Site* nearest = nullptr;
  double least = kInfinity;
  for (Site& site : sites_) {
    if (!(site.cut.channel == cut->channel)) continue;
    const double square = (site.y - y).squaredNorm();
    if (square >= least) continue;
    least = square;
    nearest = &site;
  }
  if (nearest != nullptr && is_active) nearest->Load(y, cut->multiplier);
  return nearest;
}

// Active cuts around a peak hold it about midway, wherever it ought to be. To
// second order in their distance they act as one cut at their mean,
//
//   sum lambda_i grad g(t_i) = (sum lambda_i) grad g(mean t),
//
// so under a linear cost, which leaves x to the cuts, that is where the peak
// will come to rest. A model there saves a round or two.
void PeakFollower::PlaceModel(Site* site) {
  Cut& cut = site->cut;
  if (site->is_surrounded && options_.may_drop && options_.is_cost_linear) {
    const Point mean = site->y + site->moment / site->load;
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

// Gives an old cut's multiplier to its site's model. True if that model is near
// enough to stand in for it.
bool PeakFollower::HandOver(Cut* cut, Site* site) const {
  if (site == nullptr || !site->cut.model) return false;
  const Term& term = *cut->term;
  const bool competes = cut->multiplier > 0.0 && estimates_[term].is_affine &&
                        site->y.size() == 1;
  site->cut.multiplier += std::exchange(cut->multiplier, 0.0);
  const double share = competes ? exchange_tuning::kCompetingShare
                                : exchange_tuning::kCoveredShare;
  const bool is_covered =
      (site->y - term.domain->ToChart(cut->t)).norm() < share * site->width;
  if (is_covered && competes && options_.may_drop)
    site->cut.is_permanent |= std::exchange(cut->is_permanent, false);
  return is_covered;
}

PeakFollower::Site::Site(const Term& term, const Peak& peak)
    : cut(&term, peak.channel, peak.t),
      y(term.domain->ToChart(peak.t)),
      width(peak.width),
      moment(Point::Zero(y.size())) {}

void PeakFollower::Site::Load(const Point& at, double multiplier) {
  const Point offset = at - y;
  is_surrounded = is_surrounded || offset.dot(moment) < 0.0;
  moment += multiplier * offset;
  load += multiplier;
}

}  // namespace ceres_sip::internal
