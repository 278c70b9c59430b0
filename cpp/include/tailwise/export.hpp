// Brings in TAILWISE_API, and names the one door to the private state.
#pragma once

#include "tailwise/export.h"

namespace tailwise::detail {
struct Access;
}  // namespace tailwise::detail
