#include "exchange/peak_follower.h"

#include <algorithm>
#include <utility>

#include "exchange/eigenvector_cuts.h"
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
  const EigenvalueBand band{
      point.thresholds[term.number],
      std::max(point.Excess(term),
               exchange_tuning::kClusterShare * point.range(term)),
      exchange_tuning::kMinDepth * point.range(term)};
  for (Site& site : sites_) {
    if (term.is_matrix()) {
      site.cuts = EigenvectorCuts(site.cuts.front(), site.width,
                                  site.matrix_load, band, &evaluator_);
    } else {
      PlaceModel(&site);
    }
  }

  const bool is_far = term.is_matrix() &&
                      point.Excess(term) >
                          exchange_tuning::kNearMatrixShare * point.range(term);
  const int first = SizeOf(*next);
  for (int i = 0; i < SizeOf(*old); ++i) {
    Cut& cut = (*old)[i];
    const bool is_needed = is_far && cut.multiplier > 0.0;
    const bool is_covered = HandOver(&cut, nearest_[i]) && !is_needed;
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
    for (Cut& cut : site.cuts) {
      cut.is_peak = true;
      if (cut.is_refined()) {
        next->push_back(std::move(cut));
      } else {
        AppendIfNew(std::move(cut), first, next);
      }
    }
  }
}

// Makes an old cut plain, and puts its load on the nearest site, if any.
PeakFollower::Site* PeakFollower::Retire(Cut* cut) {
  const bool is_active = cut->multiplier > 0.0;
  if (cut->is_refined() && is_active) {
    Cut top = evaluator_.Stepped(*cut);
    cut->t = top.t;
    cut->channel = std::move(top.channel);
    cut->expansion = nullptr;
  }
  cut->MakePlain();
  cut->is_peak = false;
  cut->num_idle_rounds = is_active ? 0 : cut->num_idle_rounds + 1;

  const Point y = cut->term->domain->ToChart(cut->t);
  Site* nearest = nullptr;
  double least = kInfinity;
  for (Site& site : sites_) {
    if (!(site.cuts.front().channel == cut->channel)) continue;
    const double square = (site.y - y).squaredNorm();
    if (square >= least) continue;
    least = square;
    nearest = &site;
  }
  if (nearest != nullptr && is_active) nearest->Load(*cut, y);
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
  Cut& cut = site->cuts.front();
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
  if (site == nullptr || !site->is_refined()) return false;
  Cut& heir = site->cuts.front();
  const Term& term = *cut->term;
  const bool competes = cut->multiplier > 0.0 && estimates_[term].is_affine &&
                        site->y.size() == 1;
  // The cuts of a matrix have shared out the load already.
  if (!term.is_matrix()) heir.multiplier += cut->multiplier;
  cut->multiplier = 0.0;
  const double share = competes ? exchange_tuning::kCompetingShare
                                : exchange_tuning::kCoveredShare;
  const bool is_covered =
      heir.model ? (site->y - term.domain->ToChart(cut->t)).norm() <
                       share * site->width
                 : heir.t == cut->t;
  if (is_covered && competes && options_.may_drop)
    heir.is_permanent |= std::exchange(cut->is_permanent, false);
  return is_covered;
}

PeakFollower::Site::Site(const Term& term, const Peak& peak)
    : cuts{Cut(&term, peak.channel, peak.t)},
      y(term.domain->ToChart(peak.t)),
      width(peak.width),
      moment(Point::Zero(y.size())),
      matrix_load(Matrix::Zero(term.order, term.order)) {}

void PeakFollower::Site::Load(const Cut& cut, const Point& at) {
  const double multiplier = cut.multiplier;
  if (const auto& direction = cut.channel.direction)
    matrix_load += multiplier * *direction * direction->transpose();
  const Point offset = at - y;
  is_surrounded = is_surrounded || offset.dot(moment) < 0.0;
  moment += multiplier * offset;
  load += multiplier;
}

}  // namespace ceres_sip::internal
