// Sorts the top values into errors, suspects and sound ones.
#pragma once

#include <cstddef>

#include "automatic/slips.hpp"
#include "sample/ranks.hpp"

namespace tailwise::detail {

struct Screening {
  /// Codes, and values absurdly far out.
  Ranks gross;
  /// The top of the others.
  Top rest;
  /// Among those.
  Slips slips;
  std::size_t far = 0;
};

/// Reads at least the top `depth` values, if the sample kept them. With `doubtful_too`, groups
/// that are merely far count as gross.
Screening screen(const SampleState& sample, std::size_t depth, bool doubtful_too);

}  // namespace tailwise::detail
