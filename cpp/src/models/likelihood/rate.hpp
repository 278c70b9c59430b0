// How often a threshold is passed, as a logistic regression on covariates. The likelihood of the
// excesses has no parameter in common with it, so each is fitted by itself (Coles, 2001, ch. 6).
#pragma once

#include "models/likelihood/design.hpp"

namespace tailwise::detail {

struct Rate {
  std::vector<Term> terms;
  /// The log odds at the covariates' means, and its slopes.
  Coordinates x{};
  /// These two allow for the dispersion. The deviance is that against a constant rate.
  Matrix<kAny> covariance{};
  double deviance = 0;
  /// How much more the counts of exceedances vary than those of independent values would. It is 0
  /// if the rows cannot show that.
  double dispersion = 0;
  /// How far the rows of each block move the estimate.
  std::map<long long, Coordinates> moves{};
};

/// Exceedances may cluster within a block, and are taken not to between two. The blocks of a dated
/// series are its years, or else stretches of it.
long long block_in_time(const SampleState& data, std::size_t row);

/// Of the plan's covariates of the rate. Throws FitError if there is no estimate.
Rate fit_rate(const Plan& plan, double threshold);

}  // namespace tailwise::detail
