// What the estimators of a generalized Pareto tail share.
#pragma once

#include <algorithm>

#include "models/estimators/estimator.hpp"
#include "support/numerics/newton.hpp"
#include "support/numerics/quadrature.hpp"

namespace tailwise::detail {

// The tail u + scale K_gamma(1 / r), shared by the methods that allow any real gamma.

/// Unless overridden, the coordinates are gamma and the log of the scale.
class ParetoExcessEstimator : public Estimator {
 public:
  using Estimator::Estimator;
  virtual double scale(const Estimate& e) const { return std::exp(e.value[1]); }

  std::vector<Parameter> parameters(const Estimate& e) const override {
    return {{"gamma", gamma(e)}, {"scale", scale(e), true, 0}};
  }
  double level(const Estimate& e, double s) const override {
    return e.threshold + scale(e) * box_cox(gamma(e), s);
  }
  double depth(const Estimate& e, double x) const override {
    return scale(e) > 0 ? box_cox_inverse(gamma(e), (x - e.threshold) / scale(e)) : kInfinity;
  }
  /// Never below a value that was seen (Beirlant, Fraga Alves, Gomes, Meerschaert, equation 31).
  double endpoint(const Estimate& e) const override {
    return gamma(e) < 0 ? std::max(e.threshold - scale(e) / gamma(e), e.largest) : kInfinity;
  }
};

/// What the estimators of any real gamma from log excesses share. Coordinates: the mean log excess,
/// and the generalized Pareto shape of the log excesses. gamma is their sum.
class LogExcessEstimator : public ParetoExcessEstimator {
 public:
  using ParetoExcessEstimator::ParetoExcessEstimator;

  double gamma(const Estimate& e) const override { return e.value[0] + e.value[1]; }
  double scale(const Estimate& e) const override {
    return e.threshold * (e.value[0] * (1 - e.value[1]));
  }

 protected:
  static void set(Estimate& e, double mean, double index) {
    e.value = {mean, index - mean};
    if (!(e.value[1] < 1)) e.status = Status::invalid;
  }

  /// With a shape s of at most 0, the spacing at rank j = v k is about c v^-s times a standard
  /// exponential. `effect(v, s, c)` is k times the derivative of gamma in that exponential.
  template <class Effect>
  static void linearise(const Estimate& e, const Effect& effect, Covariance& out) {
    const double shape = std::min(e.value[1], 0.0);
    const double c = e.value[0] * (1 - shape);
    Matrix<2> total = Matrix<2>::Zero();
    over_ranks(e.k, [&](double rank, double count) {
      const double v = rank / e.count();
      const double of_mean = c * std::pow(v, -shape);
      const Vector<2> slopes(of_mean, effect(v, shape, c) - of_mean);
      total += count * slopes * slopes.transpose();
    });
    out.topLeftCorner<2, 2>() = total / square(e.count());
  }
};

}  // namespace tailwise::detail
