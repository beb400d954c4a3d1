#ifndef CERES_SIP_LINALG_LDL_FACTOR_H_
#define CERES_SIP_LINALG_LDL_FACTOR_H_

#include <vector>

#include "linalg/frontal_matrix.h"

namespace ceres_sip::internal {

// A sparse factor L D L', as the columns that each front has eliminated.
class LdlFactor {
 public:
  // Keeps the memory.
  void Clear();
  void Append(const FrontalMatrix& front);

  // The negative eigenvalues of D, and so of the matrix.
  int num_negative() const { return num_negative_; }

  // x = (L D L')^-1 x. Entries of nodes that were never appended stay.
  void Solve(Vector* x) const;

 private:
  struct Panel {
    int height;
    int width;
  };

  std::vector<Panel> panels_;
  std::vector<int> nodes_;
  // For each column: the two entries of D^-1, and then L below its diagonal.
  std::vector<double> values_;
  int max_height_ = 0;
  int num_negative_ = 0;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_LINALG_LDL_FACTOR_H_
