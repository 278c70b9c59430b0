// Fits every family at a ladder of thresholds, and blends the results. A fit of stored format 1
// needs it for its bootstrap.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>

#include "blend/blend.hpp"

namespace tailwise::detail {

/// With k, only that threshold is tried. Null if there is no estimate.
std::shared_ptr<const Blend> fit_blend(const Top& top, std::optional<std::size_t> k);

}  // namespace tailwise::detail
