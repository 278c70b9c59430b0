// The tail u + scale K_gamma(1 / r), shared by the methods that allow any real gamma.
#pragma once

#include <algorithm>

#include "models/estimators/estimator.hpp"

namespace tailwise::detail {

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

}  // namespace tailwise::detail
