#ifndef CERES_SIP_SEARCH_POLISH_H_
#define CERES_SIP_SEARCH_POLISH_H_

#include "search/line_samples.h"

namespace ceres_sip::internal {

// The top of the peak at sample i, a local maximum, found from values alone.
Peak PolishedPeak(Slice* slice, const LineSamples& samples, int i,
                  const Channel& channel);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SEARCH_POLISH_H_
