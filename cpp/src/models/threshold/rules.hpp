// Rules that choose k for one method.
#pragma once

#include <cstddef>
#include <vector>

#include "models/estimators/estimator.hpp"
#include "tailwise/fit.hpp"

namespace tailwise::detail {

/// A fit that lacks only its k.
struct FitWithoutK {
  const Plan& plan;
  const Estimator& estimator;
};

/// That of gamma, or of theta if gamma is fixed.
inline std::size_t tail_index_at(const std::vector<Parameter>& parameters) {
  return parameters[0].fitted ? 0 : 1;
}

/// All the values that a rule may use.
Top top_for_rule(const FitWithoutK& fit, Rule rule);

Choice choose_k(const FitWithoutK& fit, Rule rule, const Execution& execution);

/// Danielsson, de Haan, Peng and de Vries (2001), for Hill's estimator. `top` is positive.
std::size_t double_bootstrap(const Top& top, const Execution& execution);

/// The Kolmogorov-Smirnov distance of the exceedances, looked for at up to `points` of them.
double ks_distance(const Estimator& estimator, const Estimate& e, const Top& top,
                   std::size_t points);

}  // namespace tailwise::detail
