// The curves in the user's units, as a picture and as a table.

#ifndef CERES_SIP_EXAMPLES_FIT_DRAWING_H_
#define CERES_SIP_EXAMPLES_FIT_DRAWING_H_

#include <string>

#include "fit/result.h"

namespace fit {

std::string ToSvg(const Result& result);
std::string ToCsv(const Request& request, const Result& result);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_DRAWING_H_
