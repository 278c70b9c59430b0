// Small vectors and matrices, which allocate nothing, and their decompositions. Each of Eigen's
// decompositions takes longer to compile than most of our folders do, so call these and not those.
#pragma once

#include <Eigen/Core>
#include <Eigen/LU>

namespace tailwise::detail {

/// As N, this leaves the number to run time, up to kMostParameters.
constexpr int kAny = Eigen::Dynamic;
constexpr int kMostParameters = 24;
constexpr int room_for(int n) { return n == kAny ? kMostParameters : n; }

template <int N>
using Vector = Eigen::Matrix<double, N, 1, 0, room_for(N), 1>;
template <int N>
using Matrix = Eigen::Matrix<double, N, N, 0, room_for(N), room_for(N)>;

/// These two read the lower triangle of a positive definite matrix.
Matrix<kAny> cholesky_root(const Matrix<kAny>& matrix);
Vector<kAny> cholesky_solve(const Matrix<kAny>& matrix, const Vector<kAny>& right);

Vector<kAny> lu_solve(const Matrix<kAny>& matrix, const Vector<kAny>& right);
Matrix<kAny> lu_inverse(const Matrix<kAny>& matrix);
double lu_determinant(const Matrix<kAny>& matrix);

}  // namespace tailwise::detail
