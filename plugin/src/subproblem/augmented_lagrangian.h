#ifndef CERES_SIP_SUBPROBLEM_AUGMENTED_LAGRANGIAN_H_
#define CERES_SIP_SUBPROBLEM_AUGMENTED_LAGRANGIAN_H_

#include <string>

#include "host/monitor.h"
#include "nlp/sqp.h"
#include "subproblem/cut_problem.h"

namespace ceres_sip::internal {

// The method of multipliers (Birgin and Martínez 2014, algorithm 4.1), with
// ceres::Solve for its inner minimisations. It improves the iterate until the
// rows hold or it stops making progress, and moves no farther than
// `max_distance` units. Returns why Ceres would not start, or an empty string.
std::string MinimizeAugmentedLagrangian(CutProblem* problem,
                                        const Context& context,
                                        double max_distance, Monitor* monitor,
                                        Iterate* iterate);

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_AUGMENTED_LAGRANGIAN_H_
