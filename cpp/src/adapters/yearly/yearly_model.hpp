// Any fit, turned into that of the year's most extreme value.
#pragma once

#include "models/interface/model.hpp"

namespace tailwise::detail {

/// The values that were fitted are taken as independent. What it stores is the model it was given.
Fitted make_yearly(Fitted each, double per_year);

}  // namespace tailwise::detail
