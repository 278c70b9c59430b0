// How much weight the top few values deserve, by the gap that lies below them.
#pragma once

#include <cstddef>
#include <vector>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

/// More values than this are a population, and the curve follows them.
constexpr std::size_t kMostDoubted = 4;
/// Below this a value would count as an outlier.
constexpr double kLeastWeight = 0.05;

/// Those under 1, which rise from the most extreme value on. It is usually empty.
std::vector<double> doubtful_weights(const Top& top);

}  // namespace tailwise::detail
