#ifndef CERES_SIP_EXAMPLES_FIT_JSON_H_
#define CERES_SIP_EXAMPLES_FIT_JSON_H_

#include <string>

#include "fit/result.h"

namespace fit {

// The fields are listed in docs/fit-tool.md, and keep their meaning.
std::string ToJson(const Request& request, const Result& result);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_JSON_H_
