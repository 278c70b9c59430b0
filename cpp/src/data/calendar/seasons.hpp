// At which times of the year and of the week a series has values, and at which only missing ones.
//
// A stray missing value happened unseen, and counts towards the rate. Rows that are missing every
// summer, weekend or night were never observed, and count no more than absent rows do.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "data/calendar/period.hpp"

namespace tailwise::detail {

/// It has a cell for each day of the year, in months of 31, and then for each hour of the week.
struct Seasons {
  static constexpr std::size_t kDays = std::size_t{12} * 31;
  static constexpr std::size_t kCells = kDays + std::size_t{7} * 24;

  /// A bit for each cell that has had a value.
  std::array<std::uint64_t, (kCells + 63) / 64> present{};
  /// How many missing values each has had. Empty if none has.
  std::vector<double> missing{};
  /// The first and the last local time with a value.
  Span observed{kInfinity, -kInfinity};

  /// Null `counts` are all 1.
  void add(const double* locals, const double* values, const std::size_t* counts, std::size_t size);
  void absorb(const Seasons& other);
  /// The share of the `seen` rows' times that is ever observed: 1 if no season is left out.
  double share_observed(std::size_t seen) const;
};

}  // namespace tailwise::detail
