// Small vectors and matrices, which allocate nothing, and their decompositions. Eigen's take
// seconds to compile in each folder that uses them, so call these, which are compiled once.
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

/// These three read the lower triangle of a positive definite matrix.
Matrix<kAny> cholesky_root(const Matrix<kAny>& matrix);
Vector<kAny> cholesky_solve(const Matrix<kAny>& matrix, const Vector<kAny>& right);
Matrix<kAny> cholesky_inverse(const Matrix<kAny>& matrix);

Vector<kAny> lu_solve(const Matrix<kAny>& matrix, const Vector<kAny>& right);
Matrix<kAny> lu_inverse(const Matrix<kAny>& matrix);
double lu_determinant(const Matrix<kAny>& matrix);

/// In closed form up to 4 rows, which is quicker than lu_inverse.
Matrix<kAny> inverse_of(const Matrix<kAny>& matrix);

}  // namespace tailwise::detail
