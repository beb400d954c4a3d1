#ifndef CERES_SIP_TESTS_BENCHMARKS_MOTION_IPOPT_H_
#define CERES_SIP_TESTS_BENCHMARKS_MOTION_IPOPT_H_

#include "benchmarks/measure.h"
#include "support/motion.h"

namespace ceres_sip::bench {

// Ipopt in an exchange loop that adds every violated peak. Like the plugin, it
// gets first derivatives by autodiff, and second ones by differencing them.
// Moves the problem's x, and leaves Answer::x to the caller.
Answer SolveWithIpopt(double tolerance, test::MotionProblem* problem);

}  // namespace ceres_sip::bench

#endif  // CERES_SIP_TESTS_BENCHMARKS_MOTION_IPOPT_H_
