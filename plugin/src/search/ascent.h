#ifndef CERES_SIP_SEARCH_ASCENT_H_
#define CERES_SIP_SEARCH_ASCENT_H_

#include "search/slice.h"

namespace ceres_sip::internal {

// A point of the chart and a channel's value there.
struct Summit {
  Point y;
  double value = 0.0;
};

// Climbs to a local maximum by Newton steps on the face that holds the point,
// and by Nelder and Mead's simplex where g has a kink or no finite slope.
// `width` is the scale on which g is known to be resolved.
Summit Ascend(Slice* slice, const Channel& channel, const Summit& start,
              double width);

// The principal bends of g on a face: its negated second derivatives there.
struct Bends {
  Point values;
  Square directions;  // In y, orthonormal, as columns.
};
Bends BendsOnFace(const Square& hessian, const Domain::Face& face);

// Short steps from y that stay in the domain, for differencing the slope.
struct Probes {
  Probes(const Term& term, const Point& y, double width);

  Square t;  // The points reached, as columns.
  // [slope differences] * inverse is the Hessian in y.
  Square inverse;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SEARCH_ASCENT_H_
