// A share of rows 10, 100 or 1,000 times too large, as a wrong unit or decimal point makes them.
#pragma once

#include <cstddef>
#include <vector>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

struct Slips {
  /// 0 if the data give no sign of any.
  double factor = 0;
  double share = 0;
  /// The log odds that there are such rows.
  double log_odds = -kInfinity;
  /// Whether they account for the data, and leave no room for doubt.
  bool sure = false;
  /// How many of the top values are nearly sure to be such rows, and how many are likely to be.
  std::size_t evident = 0;
  std::size_t likely = 0;
  /// The ranks of values that stand in for all such rows in the tail, the evident ones first.
  std::vector<std::size_t> ranks{};
};

/// `all` holds every value: where slips would land follows from the body of the data. The top
/// `absurd` values are known to be errors of some kind.
Slips find_slips(const Top& all, std::size_t absurd = 0);
Top without_slips(const Top& all, const Slips& slips);

}  // namespace tailwise::detail
