#ifndef CERES_SIP_EXAMPLES_FIT_REPORT_H_
#define CERES_SIP_EXAMPLES_FIT_REPORT_H_

#include <string>

#include "fit/result.h"

namespace fit {

// A result for people to read.
std::string ToText(const Request& request, const Result& result);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_REPORT_H_
