#include "support/numerics/linear.hpp"

#include <Eigen/Cholesky>

namespace tailwise::detail {

Matrix<kAny> cholesky_root(const Matrix<kAny>& matrix) { return matrix.llt().matrixL(); }

Vector<kAny> cholesky_solve(const Matrix<kAny>& matrix, const Vector<kAny>& right) {
  return matrix.llt().solve(right);
}

Vector<kAny> lu_solve(const Matrix<kAny>& matrix, const Vector<kAny>& right) {
  return matrix.partialPivLu().solve(right);
}

Matrix<kAny> lu_inverse(const Matrix<kAny>& matrix) { return matrix.inverse(); }

double lu_determinant(const Matrix<kAny>& matrix) { return matrix.determinant(); }

}  // namespace tailwise::detail
