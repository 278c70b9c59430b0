// A named method's large-sample uncertainty.
#pragma once

#include <vector>

#include "models/estimators/estimator.hpp"
#include "models/interface/spread.hpp"

namespace tailwise::detail {

/// The range over the estimates' confidence ellipsoid. The estimator must outlive it.
SpreadPtr ellipsoid(const Estimator& estimator, const Estimate& e, double z);
/// One for each of the estimator's parameters.
std::vector<double> standard_errors(const Estimator& estimator, const Estimate& e);

}  // namespace tailwise::detail
