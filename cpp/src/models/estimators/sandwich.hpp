// Covariance and influence of a two-parameter minimum density power divergence estimate, at the
// fitted model (Basu, Harris, Hjort and Jones 1998).
#pragma once

#include "support/kernels/kernels.hpp"
#include "support/numerics/newton.hpp"

namespace tailwise::detail {

inline Vector<2> first_of(const DensitySums& sums) { return {sums.first[0], sums.first[1]}; }

inline Matrix<2> symmetric(const double* lower) {
  return (Matrix<2>() << lower[0], lower[1], lower[1], lower[2]).finished();
}

class Sandwich {
 public:
  /// From the integrals of the score and its square against f^(1 + alpha) and f^(1 + 2 alpha).
  Sandwich(const DensitySums& once, const DensitySums& twice)
      : bread_(symmetric(once.outer).inverse()),
        centre_(first_of(once)),
        meat_(symmetric(twice.outer) - centre_ * centre_.transpose()) {}

  /// For one observation.
  Matrix<2> covariance() const { return bread_ * meat_ * bread_; }
  /// `point` holds the sums, with power alpha, for the contaminating point alone.
  Vector<2> influence(const DensitySums& point) const {
    return bread_ * (first_of(point) - centre_);
  }

 private:
  Matrix<2> bread_;
  Vector<2> centre_;
  Matrix<2> meat_;
};

}  // namespace tailwise::detail
