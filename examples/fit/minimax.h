#ifndef CERES_SIP_EXAMPLES_FIT_MINIMAX_H_
#define CERES_SIP_EXAMPLES_FIT_MINIMAX_H_

#include "fit/model.h"

namespace fit {

// The largest weighted error.
double LargestError(const Data& data, const Curve& curve);

// Minimises LargestError, from a curve in the model's basis.
Fit FitMinimax(const Data& data, const Model& model, const Curve& start);

}  // namespace fit

#endif  // CERES_SIP_EXAMPLES_FIT_MINIMAX_H_
