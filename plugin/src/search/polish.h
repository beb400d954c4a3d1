#ifndef CERES_SIP_SEARCH_POLISH_H_
#define CERES_SIP_SEARCH_POLISH_H_

#include "search/line_samples.h"

namespace ceres_sip::internal {

// A point of a one-dimensional chart and a channel's value there.
struct LinePoint {
  double y;
  double value;
};

// The top of the peak at sample i, a local maximum, found from values alone.
LinePoint Polish(Slice* slice, const LineSamples& samples, int i,
                 Channel channel);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SEARCH_POLISH_H_
