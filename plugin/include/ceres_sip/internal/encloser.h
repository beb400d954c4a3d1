#ifndef CERES_SIP_INTERNAL_ENCLOSER_H_
#define CERES_SIP_INTERNAL_ENCLOSER_H_

#include "ceres_sip/internal/enclosure_jet.h"
#include "ceres_sip/internal/export.h"

namespace ceres_sip::internal {

// Runs a constraint's functor on enclosures instead of numbers.
class CERES_SIP_EXPORT Encloser {
 public:
  virtual bool Enclose(const proof::EnclosureJet* t,
                       proof::EnclosureJet const* const* parameters,
                       proof::EnclosureJet* values) const = 0;

 protected:
  ~Encloser() = default;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_INTERNAL_ENCLOSER_H_
