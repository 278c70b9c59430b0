// The top few values as a group that lies far beyond the tail of the others.
#pragma once

#include <cstddef>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

/// Counts of top values; 0 where there is no such group.
struct FarGroup {
  /// So far out, or so wildly scattered, that no population would be.
  std::size_t absurd = 0;
  /// Apart from the rest, but they might be real.
  std::size_t doubtful = 0;
};

FarGroup far_group(const Top& top);

}  // namespace tailwise::detail
