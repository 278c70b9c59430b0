// The time observed, where it is known and need not be worked out from the dates.
#pragma once

#include <cstdint>
#include <vector>

namespace tailwise::detail {

struct Span {
  double first, last;
};

struct Stated {
  /// Stored samples hold these: add to the end only.
  enum class Source : std::uint8_t {
    recorded,  // by a format that kept its remarks apart
    caller,
    table,   // that of all the groups together
    whole,   // a window's share of the series'
    merged,  // by two samples alike, and taken for one period
  };

  double years = 0;
  Source source = Source::caller;
  /// If it was given by dates: apart from each other, and in order.
  std::vector<Span> spans{};
};

/// Throws DataError unless the period is positive.
Stated stated_years(double years);
Stated stated_span(Span span);

/// That of two samples together. `dated` is how many years their dates span, or 0 if they have
/// none. Throws DataError if they may be one period or two.
Stated together(const Stated& first, const Stated& second, double dated);

}  // namespace tailwise::detail
