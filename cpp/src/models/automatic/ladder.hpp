// The ranks and depths at which the automatic fit works, and all that follows from them alone.
#pragma once

#include "support/kernels/drift.hpp"

namespace tailwise::detail {

const Ladder& ladder();

}  // namespace tailwise::detail
