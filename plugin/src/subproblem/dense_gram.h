#ifndef CERES_SIP_SUBPROBLEM_DENSE_GRAM_H_
#define CERES_SIP_SUBPROBLEM_DENSE_GRAM_H_

#include "model/program.h"

namespace ceres_sip::internal {

// A Cholesky factor, unless it would have lost too many digits.
bool WellConditionedCholesky(const Matrix& a, Matrix* r);

// Adds a matrix in the tangent coordinates of a support to one in all of them.
void AddLocal(const Variables& variables, Support support, const Matrix& local,
              Matrix* sum);

// J'J of the residuals as a dense matrix, and on demand its triangular root.
class DenseGram {
 public:
  explicit DenseGram(const Program& program);

  // Evaluates the residuals at the current point, and adds to the gradient.
  bool Linearize(double* cost, Vector* gradient);

  const Matrix& matrix() const { return gram_; }

  // R with R'R = J'J, by QR of J if the Gram matrix has lost too much. Null if
  // J had to be evaluated again, and that failed.
  const Matrix* Root();

 private:
  template <typename Flush>
  void Gather(Support support, const RowMatrix& jacobian, Flush flush);
  void AddBatch();
  void AddNarrow(Support support, const RowMatrix& jacobian);

  const Program& program_;
  const Variables& variables_;
  int n_;
  Matrix gram_;
  Matrix root_;
  bool has_root_ = false;
  // Rows of J, followed by zeros. They are worked in together.
  Matrix batch_;
  int batch_size_ = 0;
  bool batch_has_all_rows_ = false;
};

}  // namespace ceres_sip::internal

#endif  // CERES_SIP_SUBPROBLEM_DENSE_GRAM_H_
