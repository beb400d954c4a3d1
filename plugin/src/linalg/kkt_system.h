#ifndef CERES_SIP_LINALG_KKT_SYSTEM_H_
#define CERES_SIP_LINALG_KKT_SYSTEM_H_

#include <vector>

#include "linalg/assembly_tree.h"
#include "linalg/hessian.h"
#include "linalg/ldl_factor.h"
#include "linalg/lower_triangle.h"

namespace ceres_sip::internal {

// Factors and solves the sparse symmetric system
//
//   [ S H S + damping I   A' ] [ x ]   [ r ]
//   [ A                  -D  ] [ y ] = [ s ]
//
// for one diagonal D >= 0 after another, by a multifrontal L D L' with
// threshold pivoting, which also gives its inertia. The scales S should bring
// H's diagonal to about 1, and the rows of A should have length 1.
//
// A row with a large D is eliminated first, which adds a a' / D to H. Any other
// row joins the front of its first variable, where it can pair with one as a
// pivot of order 2. Rows so wide that a a' would fill the factor come last.
class KktSystem {
 public:
  // ranks[j] is the place of variable j in a fill-reducing order.
  KktSystem(const Hessian& hessian, const Vector& scales, double damping,
            const SparseRows& rows, const std::vector<int>& ranks,
            const Deadline& deadline = Deadline());

  static constexpr double kMaxFactorEntries = 1 << 29;  // 4 GiB

  // A function with more variables than this should not count in that order.
  static int MaxNarrowWidth(int num_variables);

  // An infinite D leaves its row out, with y = 0. A D of 0 is raised to about
  // the rounding error, as rows may be dependent. False if the factor would be
  // too large for memory or is not finite, or if time is up.
  // Shifts, by variable, add to the damping in this factor alone.
  bool Factor(const Vector& d, const Vector& shifts = Vector());
  // Whether S H S + damping I + A' D^-1 A is positive definite.
  bool has_minimum_inertia() const {
    return factor_.num_negative() == num_row_nodes_;
  }

  // Overwrites r with x, and s with y.
  void Solve(Vector* r, Vector* s) const;
  // (S H S + damping I) x
  Vector MultiplyHessian(const Vector& x) const;

 private:
  struct Contribution {
    FrontalMatrix matrix;
    int parent;
    bool is_sum;  // Of several siblings, in the shape of their parent.
  };

  static int ChooseMaxWidth(const Hessian& hessian, const SparseRows& rows,
                            int num_variables);
  SparseRows PermutedRows(const Hessian& hessian, const Vector& scales,
                          const SparseRows& rows);
  AssemblyTree Analyze();
  void ClassifyRows(const Vector& d);
  FrontalMatrix Assemble(int front);
  void AddRow(int row, FrontalMatrix* matrix) const;
  void PassOn(FrontalMatrix matrix, int parent);

  Deadline deadline_;
  // Nodes are the variables by rank, and then the rows.
  int num_variables_;
  int num_given_rows_;
  std::vector<int> ranks_;
  int max_width_;
  LowerTriangle hessian_;
  // Those of A, and then the wide ones of H's factors, whose D is 1.
  SparseRows rows_;
  std::vector<int> wide_rows_;  // In the order of their nodes.
  std::vector<int> row_nodes_;  // By row.
  // Linked lists of the narrow rows that begin at each variable.
  std::vector<int> first_row_;
  std::vector<int> next_row_;
  // For each variable, the nodes of wide rows that hold it, and their entries.
  SparseRows wide_columns_;
  AssemblyTree tree_;

  // Of the last factorisation.
  Vector d_;
  Vector diagonal_;  // Of the shifted H.
  Vector weights_;   // 1 / D for a row that is eliminated first, else 0.
  FrontalMatrix::NodeSizes sizes_;
  int num_row_nodes_ = 0;
  LdlFactor factor_;

  // Work space.
  std::vector<Contribution> stack_;
  std::vector<int> positions_;
  std::vector<int> places_;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_LINALG_KKT_SYSTEM_H_
