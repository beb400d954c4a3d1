#ifndef CERES_SIP_NLP_FILTER_H_
#define CERES_SIP_NLP_FILTER_H_

#include <vector>

namespace ceres_sip::internal {

// Judges the points of a line search by two goals, with no weight between them
// (Wächter and Biegler 2006, section 2.3). Both should be scaled to about 1.
class Filter {
 public:
  struct Point {
    double violation;  // theta
    double cost;       // phi
  };

  explicit Filter(double first_violation);

  // Whether a share of a step, along which the cost has this slope, may end at
  // `to`. If so, the filter may bar later steps from returning to `from`.
  bool Accept(const Point& from, const Point& to, double share, double slope);
  // For another cost.
  void Clear() { barred_.clear(); }

 private:
  double small_violation_;
  double max_violation_;
  std::vector<Point> barred_;  // And all that are worse in both goals.
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_NLP_FILTER_H_
