#ifndef CERES_SIP_EXAMPLES_SUPPORT_PLOT_SCALE_H_
#define CERES_SIP_EXAMPLES_SUPPORT_PLOT_SCALE_H_

#include <string>
#include <vector>

#include "support/plot/plot.h"

namespace plot {

// The range and ticks of one axis.
class Scale {
 public:
  struct Tick {
    double fraction;
    std::string label;
  };

  Scale(const Axis& axis, const std::vector<Series>& series,
        double Point::*coordinate);

  // 0 at the lower end and 1 at the upper.
  double Fraction(double value) const;
  double length() const { return upper_ - lower_; }

  // At most max_count + 1 ticks, at round values.
  std::vector<Tick> Ticks(int max_count) const;

 private:
  double Transform(double value) const;
  std::vector<Tick> DecadeTicks(int max_count) const;

  bool is_logarithmic_;
  std::optional<Clock> clock_;
  // In decades, if logarithmic.
  double lower_;
  double upper_;
};

}  // namespace plot

#endif  // CERES_SIP_EXAMPLES_SUPPORT_PLOT_SCALE_H_
