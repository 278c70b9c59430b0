// Fit::yearly: the same method on the storms' peaks where values cluster, and a year of them.
#pragma once

#include <cstddef>

#include "models/interface/model.hpp"

namespace tailwise::detail {

/// How many top values a sample must keep for its storms to stay the same.
std::size_t values_for_yearly(const Fitted& fitted);

}  // namespace tailwise::detail
