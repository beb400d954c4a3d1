#ifndef CERES_SIP_PROOF_DEFINITENESS_H_
#define CERES_SIP_PROOF_DEFINITENESS_H_

#include <functional>
#include <vector>

#include "ceres_sip/internal/enclosure_jet.h"

namespace ceres_sip::internal::proof {

// Whether every eigenvalue of the symmetric part of a matrix is below `limit`,
// wherever its entries are enclosed. It is if all pivots of the LDL' factor of
// G - limit I are negative. `upper` bounds a value, or at least its sign.
bool AreEigenvaluesBelow(const std::vector<EnclosureJet>& entries, int order,
                         double limit,
                         const std::function<double(const Enclosure&)>& upper);

}  // namespace ceres_sip::internal::proof

#endif  // CERES_SIP_PROOF_DEFINITENESS_H_
