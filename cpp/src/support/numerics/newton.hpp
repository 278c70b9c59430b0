// A safeguarded Newton-Raphson minimiser for a few parameters. It allocates nothing.
//
// A problem supplies
//
//   bool operator()(const Vector<N>& x, Local<N>& out);   // false outside the domain
//
// in coordinates where a step of 1 is a large one. The answer is the local minimum that descent
// reaches from the start: steps are capped so as not to leap a valley, the Hessian's eigenvalues
// are made positive, and a line search insists on descent (Nocedal and Wright, Numerical
// Optimization, chapter 3). Status::ok means that the gradient vanishes and the Hessian is
// positive definite; an iterate that ends on a bound is Status::no_optimum.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "support/numerics/linear.hpp"
#include "tailwise/errors.hpp"

namespace tailwise::detail {

template <int N>
struct Local {
  double value = 0;
  Vector<N> gradient = Vector<N>::Zero(std::max(N, 0));
  Matrix<N> hessian = Matrix<N>::Zero(std::max(N, 0), std::max(N, 0));

  bool finite() const { return std::isfinite(value + gradient.sum() + hessian.sum()); }
};

template <int N>
struct Search {
  Vector<N> lower;
  Vector<N> upper;
  double longest_step = 1;
  /// A Newton step this short is taken unchecked, which leaves an error near its square.
  double tolerance = 2e-5;
  /// A bit for each coordinate whose optimum may lie on its bound.
  unsigned may_rest = 0;
  int most_evaluations = 150;
  /// It gives up after a step that gains less than this.
  double least_gain = -std::numeric_limits<double>::infinity();
};

template <int N>
struct Solution {
  Status status;
  Vector<N> x;
  Local<N> local;  // at the last point evaluated
  /// Whether each step was a whole Newton step, on a positive definite Hessian, and at most half as
  /// long as the one before. Any start nearby then leads to the same optimum.
  bool direct = true;
};

/// Sets the step and says whether the Hessian was positive definite as it stood. It is compiled
/// in newton.cpp, for N up to 4 and for kAny.
template <int N>
bool newton_step(const Matrix<N>& hessian, const Vector<N>& gradient, Vector<N>& step);

template <int N, class Problem>
Solution<N> minimise(Problem&& problem, const Vector<N>& start, const Search<N>& search) {
  const auto inside = [&](const Vector<N>& x) -> Vector<N> {
    return x.cwiseMax(search.lower).cwiseMin(search.upper);
  };
  Solution<N> at{Status::not_converged, inside(start), {}};
  if (!problem(at.x, at.local) || !at.local.finite()) return at;

  double direct_step = search.longest_step;
  for (int evaluations = 1; evaluations < search.most_evaluations;) {
    Vector<N> gradient = at.local.gradient;
    Matrix<N> hessian = at.local.hessian;
    Vector<N> step;
    bool convex = newton_step<N>(hessian, gradient, step);
    for (int i = 0; i < at.x.size(); ++i) {
      const double outward = at.x[i] <= search.lower[i] ? -1 : at.x[i] >= search.upper[i] ? 1 : 0;
      if (outward == 0 || (outward * gradient[i] > 0 && outward * step[i] < 0)) continue;
      if ((search.may_rest >> i & 1U) == 0) return {Status::no_optimum, at.x, at.local};
      gradient[i] = 0;
      hessian.row(i).setZero();
      hessian.col(i).setZero();
      hessian(i, i) = 1;
      convex = newton_step<N>(hessian, gradient, step);
    }
    const double length = step.cwiseAbs().maxCoeff();
    if (!std::isfinite(length)) return at;
    if (convex && length < search.tolerance)
      return {Status::ok, inside(at.x + step), at.local, at.direct};
    at.direct = at.direct && convex && length <= direct_step;
    direct_step = length / 2;
    if (length > search.longest_step) step *= search.longest_step / length;

    // Close to the minimum, the descent of a full step is lost in the value's rounding error.
    const double noise = convex && length < 1e-2 ? 1e-9 * (1 + std::abs(at.local.value)) : 0;
    for (Local<N> trial;; step *= 0.4) {
      const Vector<N> x = inside(at.x + step);
      const double descent = std::min(0.0, 1e-4 * gradient.dot(x - at.x));
      ++evaluations;
      if (problem(x, trial) && trial.finite() && trial.value <= at.local.value + descent + noise) {
        const double gain = at.local.value - trial.value;
        at.x = x;
        at.local = trial;
        if (gain < search.least_gain) return at;
        break;
      }
      at.direct = false;
      if (step.cwiseAbs().maxCoeff() < 1e-9) return {Status::no_optimum, at.x, at.local};
    }
  }
  return at;
}

}  // namespace tailwise::detail
