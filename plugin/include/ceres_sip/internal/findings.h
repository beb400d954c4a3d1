// The parts of a Summary that hold Eigen's vectors, in the form in which they
// cross the library's interface. See coordinates.h for the reason.

#ifndef CERES_SIP_INTERNAL_FINDINGS_H_
#define CERES_SIP_INTERNAL_FINDINGS_H_

#include <limits>
#include <string>
#include <vector>

#include "ceres_sip/internal/coordinates.h"
#include "ceres_sip/types.h"

namespace ceres_sip::internal {

// As ActivePoint.
struct PointFinding {
  BlockId block;
  int piece = 0;
  int component = 0;
  Coordinates t;
  double multiplier = 0.0;
  Coordinates direction = {};
};

// As BlockSummary.
struct BlockFinding {
  BlockId block;
  std::string name;
  double worst_value = std::numeric_limits<double>::quiet_NaN();
  Coordinates worst_t;
  bool certified = false;
  double proved_bound = std::numeric_limits<double>::infinity();
  std::string proof_message;
  Coordinates unproved_t;
};

struct Findings {
  std::vector<PointFinding> active_points;
  std::vector<BlockFinding> blocks;
};

// Between a Summary and Findings, in either direction.
template <typename From, typename To, typename Convert>
void CopyFindings(const From& from, Convert convert, To* to) {
  to->active_points.reserve(from.active_points.size());
  for (const auto& point : from.active_points) {
    to->active_points.push_back({point.block, point.piece, point.component,
                                 convert(point.t), point.multiplier,
                                 convert(point.direction)});
  }
  to->blocks.reserve(from.blocks.size());
  for (const auto& block : from.blocks) {
    to->blocks.push_back({block.block, block.name, block.worst_value,
                          convert(block.worst_t), block.certified,
                          block.proved_bound, block.proof_message,
                          convert(block.unproved_t)});
  }
}

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_INTERNAL_FINDINGS_H_
