// A fit of the next value of a series, from the residuals of a volatility filter.
#pragma once

#include <memory>

#include "models/interface/request.hpp"

namespace tailwise::detail {

/// Throws DataError if the options or the method do not go with a filter.
void check_filtered(const FitOptions& options, const Method& method);
/// Puts the request's series in time order, and fits its filter.
std::shared_ptr<const Filter> filter_for(Request& request);
/// The same request, of the residuals. Its series is in time order.
Request filtered(Request request, std::shared_ptr<const Filter> filter);

}  // namespace tailwise::detail
