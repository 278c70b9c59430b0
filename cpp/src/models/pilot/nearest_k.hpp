// The default rule for k: that at which a method's far levels lie nearest the pilot's.
#pragma once

#include <optional>
#include <string>

#include "models/automatic/fan.hpp"
#include "models/threshold/rules.hpp"

namespace tailwise::detail {

struct Nearest {
  Estimate estimate;
  std::string explanation;
};

/// Empty if the method has no estimate at any k that is tried.
std::optional<Nearest> nearest_k(const Unsettled& fit, const Fan& pilot);

}  // namespace tailwise::detail
