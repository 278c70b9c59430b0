#include "support/numerics/linear.hpp"

#include <Eigen/Cholesky>

namespace tailwise::detail {
namespace {

/// The inverse. Eigen's solvers for a whole matrix are made for large ones, and slow to compile.
template <class Decomposition>
Matrix<kAny> by_columns(const Decomposition& factors) {
  Matrix<kAny> inverse(factors.rows(), factors.cols());
  for (Eigen::Index i = 0; i < inverse.cols(); ++i) {
    const Vector<kAny> unit = Vector<kAny>::Unit(inverse.rows(), i);
    inverse.col(i) = Vector<kAny>(factors.solve(unit));
  }
  return inverse;
}

}  // namespace

Matrix<kAny> cholesky_root(const Matrix<kAny>& matrix) { return matrix.llt().matrixL(); }

Vector<kAny> cholesky_solve(const Matrix<kAny>& matrix, const Vector<kAny>& right) {
  return matrix.llt().solve(right);
}

Matrix<kAny> cholesky_inverse(const Matrix<kAny>& matrix) { return by_columns(matrix.llt()); }

Vector<kAny> lu_solve(const Matrix<kAny>& matrix, const Vector<kAny>& right) {
  return matrix.partialPivLu().solve(right);
}

Matrix<kAny> lu_inverse(const Matrix<kAny>& matrix) { return by_columns(matrix.partialPivLu()); }

double lu_determinant(const Matrix<kAny>& matrix) { return matrix.determinant(); }

Matrix<kAny> inverse_of(const Matrix<kAny>& matrix) {
  if (matrix.rows() == 2) return Matrix<2>(matrix).inverse();
  if (matrix.rows() == 3) return Matrix<3>(matrix).inverse();
  if (matrix.rows() == 4) return Matrix<4>(matrix).inverse();
  return lu_inverse(matrix);
}

}  // namespace tailwise::detail
