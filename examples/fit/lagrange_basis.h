#ifndef CERES_SIP_EXAMPLES_FIT_LAGRANGE_BASIS_H_
#define CERES_SIP_EXAMPLES_FIT_LAGRANGE_BASIS_H_

#include <vector>

#include "fit/basis.h"

namespace fit {

// The polynomials that are 1 at one node and 0 at the others. Coefficients are
// then values at the nodes, however far the curve swings between them.
class LagrangeBasis final : public Basis {
 public:
  // The nodes are distinct. The pieces cover the extent, which holds them.
  LagrangeBasis(std::vector<double> nodes, Range extent);

  BasisValues Evaluate(double x) const override;

  const std::vector<double>& nodes() const { return nodes_; }
  // The largest sum of the functions' sizes from the first node to the last.
  double lebesgue_constant() const { return lebesgue_constant_; }

 private:
  // The x at origin + offset, which need not be a double.
  struct Place {
    double origin;
    double offset;
  };

  BasisValues Evaluate(Place place) const;
  double SizeAt(Place place) const;
  std::vector<Place> Approach(double end, double offset) const;
  std::vector<Place> MakeGrid(Range extent) const;
  void AddPiece(Place lower, Place upper, double magnitude);

  std::vector<double> nodes_;
  std::vector<long double> weights_;
  double unit_ = 1.0;
  double lebesgue_constant_ = 1.0;
};

// The indices of Leja's points: each is the farthest from those before, in the
// product of the distances. A polynomial with as many coefficients that is
// small at these is small at all the points.
std::vector<size_t> FindLejaPoints(const std::vector<double>& points,
                                   int count);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_LAGRANGE_BASIS_H_
