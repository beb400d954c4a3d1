#include "exchange/restoration.h"

#include <algorithm>
#include <utility>

#include "base/random.h"
#include "exchange/working_set.h"

namespace ceres_sip::internal {
namespace {

// The number of other starts, which are up to this share of a unit away.
constexpr int kNumRestarts = 2;
constexpr double kRestartDistance = 0.3;

// The cuts of one program as cuts of another with some of the same terms.
Cuts Translate(const Cuts& cuts, const Program& to) {
  Cuts translated;
  auto term = to.constraints().begin();
  for (const Cut& cut : cuts) {
    const auto match =
        std::find_if(term, to.constraints().end(), [&](const Term& some) {
          return some.block != nullptr && some.block == cut.term->block &&
                 some.piece == cut.term->piece;
        });
    if (match == to.constraints().end()) continue;
    term = match;
    translated.emplace_back(&*term, cut.channel, cut.t, cut.multiplier);
  }
  return translated;
}

// The same point in another program, whose other variables stay as they are.
Vector Translate(const Vector& x, const Program& from, const Program& to) {
  from.host().MoveTo(x);
  return to.variables().Get();
}

class Restoration {
 public:
  Restoration(const ExchangeLoop& loop, double tolerance, Monitor* monitor)
      : user_(loop.solver().program()),
        program_(user_.host().problem(), user_.LeastViolation(), user_.count()),
        tolerance_(tolerance),
        monitor_(monitor),
        warm_(Translate(loop.cuts(), program_)),
        is_affine_(!user_.variables().has_manifolds()) {
    ClearMultipliers(&warm_);
    for (const Term& term : user_.constraints()) {
      if (term.block == nullptr || term.has_level()) continue;
      is_affine_ = is_affine_ && loop.solver().estimates()[term].is_affine;
      limits_.push_back(
          {std::max(loop.solver().limits()[term.number].margin, 0.0),
           kSufficientShare * tolerance});
    }
    // The bounds on manifolds come last.
    limits_.resize(program_.constraints().size(), {0.0, tolerance});
  }

  // From a point of the user's program, moved by a random step if one is given.
  void TryFrom(Vector x, Random* random = nullptr) {
    x = Translate(x, user_, program_);
    if (random != nullptr) {
      Vector step = kRestartDistance * lengths_;
      for (double& entry : step) entry *= random->Symmetric();
      if (!program_.variables().Plus(Vector(x), step, &x)) return;
    }
    ExchangeLoop loop(
        program_, limits_, monitor_,
        ExchangeLoop::Restoring{&user_, kSufficientShare * tolerance_});
    if (loop.Begin({x, warm_})) return;
    const Ending ending = loop.Run();
    const Outcome outcome = ending == Ending::kOptimal
                                ? loop.AtCurrentPoint(ending)
                                : loop.AtBestPoint(ending);
    if (!(outcome.point.cost < least_.violation - tolerance_)) return;
    least_ = {ending == Ending::kOptimal, outcome.point.cost,
              outcome.verdict.gap, Translate(outcome.point.x, program_, user_),
              Translate(outcome.verdict.active, user_)};
    lengths_ = loop.solver().context().units;
  }

  bool IsInDoubt(const ExchangeLoop& loop) const {
    return least_.violation < kInfinity && least_.violation > tolerance_ &&
           !is_affine_ && !loop.CheckLimits();
  }
  const LeastViolation& least() const { return least_; }

 private:
  const Program& user_;
  Program program_;
  double tolerance_;
  Limits limits_;
  Monitor* monitor_;
  Cuts warm_;
  LeastViolation least_;
  bool is_affine_;
  Vector lengths_;
};

}  // namespace

LeastViolation MinimizeViolation(const ExchangeLoop& loop, const Vector& x,
                                 double tolerance, int seed, Monitor* monitor) {
  Restoration restoration(loop, tolerance, monitor);
  restoration.TryFrom(x);
  if (restoration.IsInDoubt(loop) &&
      loop.best().violation < restoration.least().violation - tolerance)
    restoration.TryFrom(loop.best().x);
  if (restoration.IsInDoubt(loop) && x != loop.start().x)
    restoration.TryFrom(loop.start().x);
  Random random(seed);
  for (int i = 0; i < kNumRestarts && restoration.IsInDoubt(loop); ++i)
    restoration.TryFrom(restoration.least().x, &random);
  return restoration.least();
}

}  // namespace ceres_sip::internal
