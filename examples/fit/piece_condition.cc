#include "fit/piece_condition.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>
#include <utility>

#include "ceres_sip/ceres_sip.h"
#include "fit/chebyshev.h"

namespace fit {
namespace {

// There are functions of two sizes, a cubic's and the largest.
constexpr int kSmallSize = 4;
constexpr int kLargeSize = kMaxDegree + 1;

// The round-off of terms up to this size is well within kTolerance.
constexpr double kHarmlessMagnitude = 1e4;

//   g = sum_k (map * c)_k T_k(s) - bound.
class PieceCondition {
 public:
  PieceCondition(const Piece& piece, const Condition& condition,
                 const Stretch& stretch)
      : map_(condition.sign / stretch.scale * piece.to_series),
        bound_(condition.sign / stretch.scale * condition.bound -
               stretch.margin()) {
    for (int i = 0; i < condition.order; ++i) {
      map_ = ChebyshevDerivative(piece.size()) * map_;
    }
  }

  // The coefficients follow s, one block each, and g comes last.
  template <typename T, typename... Pointers>
  bool operator()(const T* s, Pointers... pointers) const {
    constexpr int kSize = sizeof...(pointers) - 1;
    const std::array<const T*, kSize + 1> c = {pointers...};
    std::array<T, kSize> terms;
    EvaluateChebyshev(*s, map_.rows(), terms.data());
    T g(-bound_);
    for (int k = 0; k < map_.rows(); ++k) {
      T a(0.0);
      for (int j = 0; j < map_.cols(); ++j) {
        if (map_(k, j) != 0.0) a += map_(k, j) * *c[j];
      }
      g += a * terms[k];
    }
    *std::get<kSize>(std::tie(pointers...)) = g;
    return true;
  }

 private:
  Eigen::MatrixXd map_;
  double bound_;
};

template <size_t>
constexpr int kScalar = 1;

template <size_t... Is>
ceres_sip::ConstraintFunction* Certify(PieceCondition* functor,
                                       std::index_sequence<Is...> /*unused*/) {
  return new ceres_sip::CertifiedConstraintFunction<PieceCondition, 1, 1,
                                                    kScalar<Is>...>(functor);
}

}  // namespace

double ScaleFor(double magnitude) {
  return std::max(1.0, magnitude / kHarmlessMagnitude);
}

// Beyond |s| = 1, T_n(s) = cosh(n acosh |s|). So equal steps of acosh |s|
// multiply it by equal factors.
std::vector<Stretch> SplitByMagnitude(const Piece& piece, int order,
                                      Range range) {
  const int n = std::max(piece.size() - 1 - order, 0);
  std::vector<double> ends = {range.lower, range.upper};
  for (double size = kHarmlessMagnitude; n > 0 && size < kMaxMagnitude;
       size *= kMagnitudeRatio) {
    // Just inside, lest round-off give the innermost stretch a margin.
    const double s = std::cosh(std::acosh(size / 2) / n);
    for (const double end : {-s, s}) {
      if (range.lower < end && end < range.upper) ends.push_back(end);
    }
  }
  std::sort(ends.begin(), ends.end());
  std::vector<Stretch> stretches;
  for (size_t i = 0; i + 1 < ends.size(); ++i) {
    const double s = std::max({1.0, -ends[i], ends[i + 1]});
    stretches.push_back(
        {{ends[i], ends[i + 1]},
         ScaleFor(piece.magnitude * std::cosh(n * std::acosh(s)))});
  }
  return stretches;
}

int NumBlocksFor(const Piece& piece) {
  return piece.size() <= kSmallSize ? kSmallSize : kLargeSize;
}

ceres_sip::ConstraintFunction* MakePieceCondition(const Piece& piece,
                                                  const Condition& condition,
                                                  const Stretch& stretch) {
  auto* functor = new PieceCondition(piece, condition, stretch);
  return piece.size() <= kSmallSize
             ? Certify(functor, std::make_index_sequence<kSmallSize>())
             : Certify(functor, std::make_index_sequence<kLargeSize>());
}

}  // namespace fit
