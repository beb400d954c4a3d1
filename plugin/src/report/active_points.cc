#include "report/active_points.h"

#include <algorithm>

#include "linalg/dense.h"
#include "subproblem/cut_evaluator.h"

namespace ceres_sip::internal {
namespace {

// Cuts on one peak are at most this far apart in the chart, and g between them
// dips by no more than this share of its range, nor by more than the tolerance.
constexpr double kMaxPeakWidth = 0.02;
constexpr double kMaxDip = 1e-6;

// A force below this share of its term's largest is rounding. One below the
// second share is too if g there dips below its value at the largest.
constexpr double kNoiseShare = 1e-9;
constexpr double kStrayShare = 1e-3;
// Cuts whose directions differ by a hundredth add this much in a second one.
constexpr double kRankShare = 1e-4;

bool ShareAPeak(Cut a, const Cut& b, double dip, CutEvaluator* evaluator) {
  a.channel.direction = nullptr;
  return a.channel == b.channel &&
         a.term->domain->Distance(a.t, b.t) <= kMaxPeakWidth &&
         evaluator->ValueAt(a, (a.t + b.t) / 2) >=
             std::min(evaluator->ValueAt(a, a.t), evaluator->ValueAt(a, b.t)) -
                 dip;
}

// multiplier * |gradient|. Far out on a line, a tiny multiplier has a huge one.
Vector Forces(const Program& program, const Cut* cuts, int count) {
  TermEvaluator evaluator(program);
  evaluator.Bind(*cuts->term);
  Vector forces(count);
  Vector gradient(cuts->term->size());
  for (int i = 0; i < count; ++i) {
    forces[i] = cuts[i].multiplier;
    if (!cuts->term->domain->is_wide() || cuts->term->has_level() ||
        !evaluator.Evaluate(cuts[i].t, TermEvaluator::kJacobian))
      continue;
    evaluator.GetGradient(cuts[i].channel, gradient);
    forces[i] *= MaxNorm(gradient);
  }
  return forces;
}

// The cuts on one peak.
struct Group {
  explicit Group(const Cut& first)
      : point(first.term, first.channel, first.t),
        load(Matrix::Zero(first.term->order, first.term->order)) {}

  void Add(const Cut& cut) {
    point.multiplier += cut.multiplier;
    point.t += (cut.t - point.t) * (cut.multiplier / point.multiplier);
    if (const auto& direction = cut.channel.direction)
      load += cut.multiplier * *direction * direction->transpose();
  }

  // A matrix has a point for each eigenvector of its multiplier, the strongest
  // first.
  void AppendTo(Cuts* points) const {
    if (!point.term->is_matrix()) return points->push_back(point);
    Vector values;
    Matrix vectors;
    SymmetricEigen(load, &values, &vectors);
    for (Eigen::Index i = values.size() - 1;
         i >= 0 && values[i] > kRankShare * point.multiplier; --i)
      points->emplace_back(point.term, Channel::Along(vectors.col(i)), point.t,
                           values[i]);
  }

  Cut point;
  Matrix load;  // The sum of multiplier * v v'.
};

}  // namespace

Cuts DistinctPoints(const Program& program, const Outcome& outcome,
                    double feasibility_tolerance) {
  Cuts active = outcome.verdict.active;
  CutEvaluator evaluator(program, outcome.estimates);
  Cuts points;
  ForEachTerm(active, [&](int first, int count) {
    const Term& term = *active[first].term;
    if (term.block == nullptr) return;
    const auto begin = active.begin() + first;
    const auto end = begin + count;
    std::sort(begin, end, [](const Cut& a, const Cut& b) {
      return Precedes(a.channel, a.t, b.channel, b.t);
    });
    if (!term.is_indexed()) {
      points.insert(points.end(), begin, end);
      return;
    }
    const Vector forces = Forces(program, &*begin, count);
    int place = 0;
    const double most = forces.maxCoeff(&place);
    const Cut& strongest = begin[place];
    const double tolerance = term.has_level() ? 0.0 : feasibility_tolerance;
    double dip = kMaxDip * outcome.point.range(term);
    if (!term.has_level()) dip = std::min(dip, tolerance);
    dip += outcome.estimates.Noise(term);
    const double depth = dip + tolerance;
    std::vector<Group> groups;
    for (auto cut = begin; cut != end; ++cut) {
      const double share = std::max(forces[cut - begin] / most,
                                    cut->multiplier / strongest.multiplier);
      if (share < kNoiseShare ||
          (share < kStrayShare &&
           evaluator.ValueAt(*cut, cut->t) <
               evaluator.ValueAt(strongest, strongest.t) - depth)) {
        continue;
      }
      const auto twin =
          std::find_if(groups.begin(), groups.end(), [&](const Group& group) {
            return ShareAPeak(group.point, *cut, dip, &evaluator);
          });
      (twin != groups.end() ? *twin : groups.emplace_back(*cut)).Add(*cut);
    }
    for (const Group& group : groups) group.AppendTo(&points);
  });
  return points;
}

}  // namespace ceres_sip::internal
