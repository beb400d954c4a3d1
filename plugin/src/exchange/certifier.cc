#include "exchange/certifier.h"

#include <algorithm>

#include "base/parallel_for.h"
#include "problem/problem_impl.h"
#include "proof/long_line.h"

namespace ceres_sip::internal {
namespace {

// The stop test has used the other half of the optimality tolerance.
constexpr double kLevelShare = 0.5;

// Interval arithmetic accumulates rounding in one direction, and so needs more
// room than a single evaluation.
constexpr double kEnclosureNoise = 64;

// A place where the proof got stuck may be a pole, so the search looks there.
// A pole that moves with x is followed this often.
constexpr int kMaxDoubts = 8;

// What the proof finds and the search missed is narrow: at most about this wide
// in the chart.
constexpr double kNarrowWidth = 1e-6;

}  // namespace

Certifier::Certifier(const Program& program, Monitor* monitor)
    : program_(program),
      monitor_(*monitor),
      options_(monitor->options()),
      num_doubts_(program.constraints().size(), 0) {}

double Certifier::Target(const Term& term, const Estimates& estimates) const {
  if (!term.has_level()) {
    return options_.strictly_feasible ? 0.0 : options_.feasibility_tolerance;
  }
  const double level = term.LevelIn(*x_);
  return level + std::max(kLevelShare * options_.optimality_tolerance * level,
                          kEnclosureNoise * estimates.Noise(term));
}

bool Certifier::Prove(const Vector& x, const Estimates& estimates,
                      LowerLevel* lower_level) {
  const ScopedTimer timer(&monitor_.history().proof_time_in_seconds);
  const std::vector<Term>& terms = program_.constraints();
  const int num_terms = SizeOf(terms);
  program_.host().MoveTo(x);
  x_ = x;
  proofs_.assign(num_terms, std::nullopt);
  ParallelFor(num_terms, options_.ceres_options.num_threads,
              [&](int begin, int end) {
                for (int i = begin; i < end; ++i) {
                  const Term& term = terms[i];
                  if (term.function->encloser() == nullptr) continue;
                  // The user's set, whatever chart the search uses.
                  const Domain& domain = *term.block->pieces[term.piece].domain;
                  Claim claim;
                  claim.function = term.function;
                  claim.parameters = term.parameters.data();
                  claim.shape = &domain.shape();
                  claim.absolute = term.is_two_sided;
                  claim.order = term.order;
                  claim.target = Target(term, estimates);
                  claim.max_num_boxes = options_.max_num_proof_boxes;
                  claim.is_out_of_time = [this] {
                    return monitor_.deadline().HasPassed();
                  };
                  proofs_[i] = domain.is_logarithmic() ? ProveOnLongLine(claim)
                                                       : internal::Prove(claim);
                }
              });

  bool has_news = false;
  for (int i = 0; i < num_terms; ++i) {
    if (!proofs_[i]) continue;
    const Proof& proof = *proofs_[i];
    for (const Counterexample& found : proof.counterexamples) {
      lower_level->Remember(
          terms[i],
          {found.t, {found.component, found.sign}, found.value, kNarrowWidth});
      has_news = true;
    }
    if (proof.outcome == Proof::kNotProved && !std::isfinite(proof.bound) &&
        proof.unproved_t.size() > 0 && num_doubts_[i]++ < kMaxDoubts) {
      lower_level->Suspect(terms[i], proof.unproved_t);
      has_news = true;
    }
  }
  return has_news;
}

}  // namespace ceres_sip::internal
