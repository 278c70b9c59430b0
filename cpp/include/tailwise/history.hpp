// The years before a gauge, of which only the great floods are known.
#pragma once

#include <cstddef>
#include <vector>

namespace tailwise {

/// A year's most extreme value, known exactly or as a range. An end may be infinite.
struct Flood {
  constexpr Flood(double peak = 0) : low(peak), high(peak) {}  // NOLINT(*-explicit-*): a number
  constexpr Flood(double from, double to) : low(from), high(to) {}
  double low;
  double high;
};

/// A period in which no year passed the threshold, but for the floods listed. All are in the
/// caller's sign.
struct History {
  /// Its length, with the years of the floods.
  std::size_t years = 0;
  double threshold = 0;
  std::vector<Flood> floods{};
};

}  // namespace tailwise
