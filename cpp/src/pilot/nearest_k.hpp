// The default rule for k: that at which a method's far levels lie nearest the pilot's.
#pragma once

#include <string>

#include "automatic/fan.hpp"
#include "threshold/rules.hpp"

namespace tailwise::detail {

struct Nearest {
  Estimate estimate;
  std::string explanation;
};

Nearest nearest_k(const Unsettled& fit, const Fan& pilot);

}  // namespace tailwise::detail
