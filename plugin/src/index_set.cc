#include "ceres_sip/index_set.h"

#include <cmath>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "geometry/domain.h"

namespace ceres_sip {
namespace {

using internal::Domain;
using internal::Shape;
using internal::ToVector;

void Require(bool condition, const char* caller, std::string_view cause) {
  if (!condition) {
    throw std::invalid_argument(std::string("IndexSet::") + caller + ": " +
                                std::string(cause) + ".");
  }
}

void CheckDimension(Eigen::Index dimension, const char* caller) {
  if (dimension >= 1 && dimension <= IndexSet::kMaxDimension) return;
  Require(false, caller,
          "the index dimension is " + std::to_string(dimension) +
              " but must be 1 to " + std::to_string(IndexSet::kMaxDimension));
}

std::shared_ptr<const Domain> BoxDomain(Eigen::VectorXd lower,
                                        Eigen::VectorXd upper,
                                        const char* caller) {
  Require(lower.size() == upper.size(), caller,
          "lower and upper differ in size");
  CheckDimension(lower.size(), caller);
  Require(!lower.hasNaN() && !upper.hasNaN(), caller, "a bound is NaN");
  Require(lower.size() == 1 ? lower.allFinite() && upper.allFinite()
                            : (upper - lower).allFinite(),
          caller,
          "the set is unbounded, as its bounds are not finite. For a line with "
          "no end, use HalfLine or RealLine");
  Require((lower.array() <= upper.array()).all(), caller,
          "the set is empty, as a lower bound is above its upper bound");
  Shape shape;
  shape.lower = std::move(lower);
  shape.upper = std::move(upper);
  return std::make_shared<const Domain>(std::move(shape));
}

std::shared_ptr<const Domain> EndlessDomain(double lower) {
  Shape shape;
  shape.lower = Eigen::VectorXd::Constant(1, lower);
  shape.upper = Eigen::VectorXd::Constant(1, internal::kInfinity);
  return std::make_shared<const Domain>(std::move(shape));
}

}  // namespace

IndexSet::IndexSet(std::shared_ptr<const Domain> domain)
    : domain_(std::move(domain)) {}

IndexSet IndexSet::Interval(double lower, double upper) {
  return IndexSet(BoxDomain(Eigen::VectorXd::Constant(1, lower),
                            Eigen::VectorXd::Constant(1, upper), "Interval"));
}

IndexSet IndexSet::HalfLine(double lower) {
  Require(std::isfinite(lower), "HalfLine",
          "the lower bound is not finite. For every t, use RealLine");
  return IndexSet(EndlessDomain(lower));
}

IndexSet IndexSet::RealLine() {
  return IndexSet(EndlessDomain(-internal::kInfinity));
}

IndexSet IndexSet::MakeBox(const Coordinates& lower, const Coordinates& upper) {
  return IndexSet(BoxDomain(ToVector(lower), ToVector(upper), "Box"));
}

IndexSet IndexSet::MakePolytope(int num_rows, int num_columns,
                                const Coordinates& A, const Coordinates& b) {
  Shape shape;
  shape.kind = Shape::kPolytope;
  shape.A = Eigen::Map<const Eigen::MatrixXd>(A.data(), num_rows, num_columns);
  shape.b = ToVector(b);
  Require(num_rows == shape.b.size(), "Polytope",
          "the number of rows of A differs from the size of b");
  CheckDimension(num_columns, "Polytope");
  Require(shape.A.allFinite() && shape.b.allFinite(), "Polytope",
          "A or b is not finite");
  Require(num_rows > 0, "Polytope", "the set is unbounded");
  return IndexSet(std::make_shared<const Domain>(std::move(shape)));
}

IndexSet IndexSet::MakeBall(const Coordinates& center, double radius) {
  Shape shape;
  shape.kind = Shape::kBall;
  shape.center = ToVector(center);
  shape.radius = radius;
  CheckDimension(shape.center.size(), "Ball");
  Require(shape.center.allFinite(), "Ball", "the center is not finite");
  Require(std::isfinite(radius), "Ball",
          "the set is unbounded, as the radius is not finite");
  Require(radius >= 0.0, "Ball", "the set is empty, as the radius is negative");
  return IndexSet(std::make_shared<const Domain>(std::move(shape)));
}

int IndexSet::dimension() const {
  return static_cast<int>(domain_->shape().center.size());
}

IndexSet::Coordinates IndexSet::ProjectCoordinates(const Coordinates& t) const {
  const Eigen::VectorXd point = ToVector(t);
  Require(point.size() == dimension(), "Project", "t has the wrong size");
  Require(point.allFinite(), "Project", "t is not finite");
  return internal::ToCoordinates(domain_->shape().Project(point));
}

}  // namespace ceres_sip
