// Hill, Moment and GPD where some values are only lower bounds; and Hill and GPD where values were
// reported only above thresholds of their own.
#pragma once

#include "models/estimators/estimator.hpp"
#include "models/interface/request.hpp"

namespace tailwise::detail {

/// The method's estimator for the request's data. Throws DataError if they are censored and it
/// cannot allow for that.
EstimatorPtr estimator_for(const Request& request, double rho);

}  // namespace tailwise::detail
