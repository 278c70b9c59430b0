#include "support/numerics/linear.hpp"

#include <Eigen/Cholesky>

namespace tailwise::detail {

Matrix<kAny> cholesky_root(const Matrix<kAny>& matrix) { return matrix.llt().matrixL(); }

Vector<kAny> cholesky_solve(const Matrix<kAny>& matrix, const Vector<kAny>& right) {
  return matrix.llt().solve(right);
}

Matrix<kAny> cholesky_inverse(const Matrix<kAny>& matrix) {
  return matrix.llt().solve(Matrix<kAny>::Identity(matrix.rows(), matrix.cols()));
}

Vector<kAny> lu_solve(const Matrix<kAny>& matrix, const Vector<kAny>& right) {
  return matrix.partialPivLu().solve(right);
}

Matrix<kAny> lu_inverse(const Matrix<kAny>& matrix) { return matrix.inverse(); }

double lu_determinant(const Matrix<kAny>& matrix) { return matrix.determinant(); }

Matrix<kAny> inverse_of(const Matrix<kAny>& matrix) {
  if (matrix.rows() == 2) return Matrix<2>(matrix).inverse();
  if (matrix.rows() == 3) return Matrix<3>(matrix).inverse();
  if (matrix.rows() == 4) return Matrix<4>(matrix).inverse();
  return lu_inverse(matrix);
}

}  // namespace tailwise::detail
