#ifndef CERES_SIP_GEOMETRY_LOG_SCALE_H_
#define CERES_SIP_GEOMETRY_LOG_SCALE_H_

namespace ceres_sip::internal {

// Maps [-1, 1] onto an interval, which may have no end, so that every magnitude
// of t has its share. With m the distance from the point nearest to 0,
//
//   y is affine in +- s(ln m),   s(l) = l / sqrt(A^2 + l^2).
//
// That is nearly even in ln m from 1e-12 to 1e12, and thins out towards 1e-300
// and 1e300, which stands for infinity.
class LogScale {
 public:
  LogScale(double lower, double upper);

  // The point of the interval nearest to 0.
  double origin() const { return origin_; }
  // The share of [-1, 1] that a factor of e in m takes at t, and d t / d y.
  double Unit(double t) const;
  double Slope(double t) const;
  // How much longer than one whole half-line the interval is in y.
  double length() const { return half_; }

  double ToIndex(double y) const;
  double ToChart(double t) const;

 private:
  double Magnitude(double t) const;
  double Place(double t) const;

  double lower_;
  double upper_;
  double origin_;
  double least_;  // A smaller distance from the origin counts as this.
  double center_;
  double half_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_GEOMETRY_LOG_SCALE_H_
