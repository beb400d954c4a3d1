#include "proof/long_line.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/format.h"
#include "ceres_sip/internal/encloser.h"
#include "proof/definiteness.h"
#include "proof/tail_run.h"

namespace ceres_sip::internal {
namespace proof {
namespace {

// Each piece reaches this many times farther than the last.
constexpr double kPieceRatio = 1024;
// On a line with no end, no more pieces than these are tried: up to 1e60.
constexpr int kMaxPieces = 20;

// Whether the claim holds for all t with side * t >= start.
bool HoldsOnTail(const Claim& claim, double side, double start) {
  TailRun run(start);
  const EnclosureJet t(run.Store(TailSeries::Variable(start).Scaled(side)));
  std::vector<std::vector<EnclosureJet>> blocks;
  std::vector<const EnclosureJet*> parameters;
  for (const int size : claim.function->parameter_block_sizes()) {
    const double* block = claim.parameters[blocks.size()];
    parameters.push_back(blocks.emplace_back(block, block + size).data());
  }
  std::vector<EnclosureJet> values(claim.function->num_values(),
                                   EnclosureJet(std::nan("")));
  if (!claim.function->encloser()->Enclose(&t, parameters.data(),
                                           values.data()))
    return false;
  const auto sign = [&](const Enclosure& a) {
    return run.Load(a).Mantissa().upper;
  };
  const auto is_below = [&](const EnclosureJet& value) {
    return sign((value - claim.target).a) <= 0.0 &&
           (!claim.absolute || sign((-value - claim.target).a) <= 0.0);
  };
  const bool holds =
      claim.order > 0
          ? AreEigenvaluesBelow(values, claim.order, claim.target, sign)
          : std::all_of(values.begin(), values.end(), is_below);
  return holds && !run.is_spoiled();
}

class LineProver {
 public:
  explicit LineProver(const Claim& claim)
      : claim_(claim), ends_(claim.shape->lower[0], claim.shape->upper[0]) {}

  Proof Prove() {
    const double reach =
        std::min(kPieceRatio * std::max(ends_.Mignitude(), 1.0), kLargest);
    whole_.bound = -kInfinity;
    proved_ = Intersect({-reach, reach}, ends_);
    if (!ProvePiece(proved_)) {
      whole_.bound = kInfinity;
      return whole_;
    }
    if (Extend(1.0, ends_.upper, &proved_.upper) &&
        Extend(-1.0, ends_.lower, &proved_.lower))
      return whole_;
    whole_.bound = kInfinity;
    whole_.extent =
        Format("it holds from t = %.8g to %.8g", proved_.lower, proved_.upper);
    return whole_;
  }

 private:
  bool ProvePiece(Interval piece) {
    Shape shape;
    shape.lower = Eigen::VectorXd::Constant(1, piece.lower);
    shape.upper = Eigen::VectorXd::Constant(1, piece.upper);
    shape.center = Eigen::VectorXd::Constant(1, piece.Middle());
    Claim claim = claim_;
    claim.shape = &shape;
    claim.max_num_boxes -= whole_.num_boxes;
    Proof proof = internal::Prove(claim);
    proof.num_boxes += whole_.num_boxes;
    proof.bound = std::max(proof.bound, whole_.bound);
    whole_ = std::move(proof);
    return whole_.outcome == Proof::kProved;
  }

  // Moves one end of what is proved out to the set's.
  bool Extend(double side, double end, double* reached) {
    for (int count = 1; *reached != end; ++count) {
      if (HoldsOnTail(claim_, side, side * *reached)) {
        whole_.bound = std::max(whole_.bound, claim_.target);
        *reached = end;
        break;
      }
      const double next = ends_.Clamp(kPieceRatio * *reached);
      if (std::isinf(end) && (count == kMaxPieces || std::isinf(next))) {
        whole_.outcome = Proof::kNotProved;
        whole_.reason = "g cannot be bounded as t tends to infinity, starting";
        whole_.unproved_t = Eigen::VectorXd::Constant(1, *reached);
        return false;
      }
      if (!ProvePiece(Hull(*reached, next))) return false;
      *reached = next;
    }
    return true;
  }

  const Claim& claim_;
  Interval ends_;
  Interval proved_ = 0.0;
  Proof whole_;
};

}  // namespace
}  // namespace proof

Proof ProveOnLongLine(const Claim& claim) {
  return proof::LineProver(claim).Prove();
}

}  // namespace ceres_sip::internal
