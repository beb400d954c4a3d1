#ifndef CERES_SIP_SEARCH_WIDE_SEARCH_H_
#define CERES_SIP_SEARCH_WIDE_SEARCH_H_

#include <vector>

#include "search/slice.h"

namespace ceres_sip::internal {

// As SearchInterval, for a wide set. Its samples are even in the logarithm of
// t, and on a bounded set in t as well.
void SearchWideInterval(Slice* slice, std::vector<Peak>* peaks);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SEARCH_WIDE_SEARCH_H_
