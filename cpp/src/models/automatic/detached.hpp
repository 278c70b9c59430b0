// A second population above an empty stretch, however large its share.
#pragma once

#include <cstddef>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

/// How many top values it holds: from five to under half of all, or 0 if there is none.
std::size_t detached_group(const Top& top);

/// The same for a group that is too small and too far out to be the ordinary life of a stream.
std::size_t spike_group(const Top& top);

}  // namespace tailwise::detail
