#include "support/numerics/newton.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace tailwise::detail {

template <int N>
bool newton_step(const Matrix<N>& hessian, const Vector<N>& gradient, Vector<N>& step) {
  if constexpr (N == kAny) {
    const Eigen::LLT<Matrix<N>> root(hessian);
    if (root.info() == Eigen::Success) {
      step = -root.solve(gradient);
      return true;
    }
  } else {
    const double size = hessian.diagonal().cwiseAbs().prod();
    bool convex = hessian(0, 0) > 0 && hessian.determinant() > 1e-13 * size;
    if constexpr (N > 2)
      convex = convex && hessian.template topLeftCorner<2, 2>().determinant() > 0;
    if constexpr (N > 3)
      convex = convex && hessian.template topLeftCorner<3, 3>().determinant() > 0;
    if (convex) {
      step = -(hessian.inverse() * gradient);
      return true;
    }
  }
  if constexpr (N == 1) {
    step = -gradient / std::max(std::abs(hessian(0, 0)), 1e-100);
  } else {
    Eigen::SelfAdjointEigenSolver<Matrix<N>> eigen;
    eigen.computeDirect(hessian);  // which iterates unless N is 2 or 3
    const Vector<N> sizes = eigen.eigenvalues().cwiseAbs();
    const Vector<N> along = eigen.eigenvectors().transpose() * gradient;
    step = -eigen.eigenvectors() *
           along.cwiseQuotient(sizes.cwiseMax(std::max(1e-8 * sizes.maxCoeff(), 1e-100)));
  }
  return false;
}

template bool newton_step<1>(const Matrix<1>&, const Vector<1>&, Vector<1>&);
template bool newton_step<2>(const Matrix<2>&, const Vector<2>&, Vector<2>&);
template bool newton_step<3>(const Matrix<3>&, const Vector<3>&, Vector<3>&);
template bool newton_step<4>(const Matrix<4>&, const Vector<4>&, Vector<4>&);
template bool newton_step<kAny>(const Matrix<kAny>&, const Vector<kAny>&, Vector<kAny>&);

}  // namespace tailwise::detail
