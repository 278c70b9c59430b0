// Sorts the top values into errors, suspects and sound ones.
#pragma once

#include <cstddef>
#include <vector>

#include "data/sample/ranks.hpp"
#include "models/automatic/slips.hpp"

namespace tailwise::detail {

struct Screening {
  /// Codes, and values absurdly far out.
  Ranks gross;
  /// The top of the others.
  Top rest;
  /// Among those.
  Slips slips;
  /// How many of the top ones stand apart, and the weights of those that are given less than 1.
  std::size_t far = 0;
  std::vector<double> weights{};
};

/// How many of the top values it reads, as a rule.
std::size_t screened_depth(const SampleState& sample);

/// Reads at least the top `depth` values, if the sample kept them. With `doubtful_too`, values
/// that are merely far count as gross. The top `spikes` are gross in any case.
Screening screen(const SampleState& sample, std::size_t depth, bool doubtful_too,
                 std::size_t spikes);

}  // namespace tailwise::detail
