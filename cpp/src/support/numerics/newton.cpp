#include "support/numerics/newton.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace tailwise::detail {
namespace {

/// Solves by elimination, if every pivot is positive and the matrix is not as good as singular.
template <int N>
bool solve_definite(Matrix<N> a, Vector<N>& x) {
  const double size = a.diagonal().cwiseAbs().prod();
  Vector<N> inverses;
  for (int i = 0; i < N; ++i) {
    if (!(a(i, i) > 0)) return false;
    inverses[i] = 1 / a(i, i);
    for (int row = i + 1; row < N; ++row) {
      const double share = a(row, i) * inverses[i];
      for (int column = i + 1; column <= row; ++column) a(row, column) -= share * a(column, i);
      x[row] -= share * x[i];
    }
  }
  for (int i = N; i-- > 0;) {
    for (int row = i + 1; row < N; ++row) x[i] -= a(row, i) * x[row];
    x[i] *= inverses[i];
  }
  return a.diagonal().prod() > 1e-13 * size;
}

/// Beyond 3 rows Eigen iterates, and that is slow to compile, so all such sizes share one.
template <int N>
Vector<N> step_by_eigenvalues(const Matrix<N>& hessian, const Vector<N>& gradient) {
  Eigen::SelfAdjointEigenSolver<Matrix<N>> eigen;
  eigen.computeDirect(hessian);
  const Vector<N> sizes = eigen.eigenvalues().cwiseAbs();
  const Vector<N> along = eigen.eigenvectors().transpose().lazyProduct(gradient);
  const Vector<N> lengths =
      along.cwiseQuotient(sizes.cwiseMax(std::max(1e-8 * sizes.maxCoeff(), 1e-100)));
  return -eigen.eigenvectors().lazyProduct(lengths);
}

}  // namespace

template <int N>
bool newton_step(const Matrix<N>& hessian, const Vector<N>& gradient, Vector<N>& step) {
  if constexpr (N == kAny) {
    const Eigen::LLT<Matrix<N>> root(hessian);
    if (root.info() == Eigen::Success) {
      step = -root.solve(gradient);
      return true;
    }
  } else {
    step = -gradient;
    if (solve_definite<N>(hessian, step)) return true;
  }
  if constexpr (N == 1) {
    step = -gradient / std::max(std::abs(hessian(0, 0)), 1e-100);
  } else {
    step = step_by_eigenvalues<(N > 3 ? kAny : N)>(hessian, gradient);
  }
  return false;
}

template bool newton_step<1>(const Matrix<1>&, const Vector<1>&, Vector<1>&);
template bool newton_step<2>(const Matrix<2>&, const Vector<2>&, Vector<2>&);
template bool newton_step<3>(const Matrix<3>&, const Vector<3>&, Vector<3>&);
template bool newton_step<4>(const Matrix<4>&, const Vector<4>&, Vector<4>&);
template bool newton_step<kAny>(const Matrix<kAny>&, const Vector<kAny>&, Vector<kAny>&);

}  // namespace tailwise::detail
