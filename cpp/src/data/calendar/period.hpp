// When the values were observed, in a form of bounded size that can be merged.
#pragma once

#include <atomic>
#include <cstddef>
#include <optional>
#include <vector>

#include "data/calendar/calendar.hpp"
#include "data/calendar/stated.hpp"

namespace tailwise::detail {

/// Times that lie together, with the positions of the earliest and the latest.
struct Stretch {
  double first, last;
  std::size_t count, first_at, last_at;

  void absorb(const Stretch& other);
};

/// Remembers a number. A copy starts without it.
class Remembered {
 public:
  Remembered() = default;
  Remembered(const Remembered& /*other*/) {}
  Remembered& operator=(const Remembered& /*other*/) {  // NOLINT(*-self-assignment,cert-oop54-cpp)
    value_ = kNaN;
    return *this;
  }
  template <class Compute>
  double get(const Compute& compute) const {
    if (std::isnan(value_)) value_ = compute();
    return value_;
  }

 private:
  mutable std::atomic<double> value_{kNaN};
};

/// Times are in days since 1970.
struct Period {
  /// Instants. All else here goes by the local time.
  double first = kInfinity;
  double last = -kInfinity;
  /// The calendar unit that every time is the start of: a year, a month, a day, or 0.
  double resolution = kInfinity;
  bool ordered = true;
  /// Whether each time is known to be later than the one before. It is not stored.
  bool distinct = false;
  /// The times by bins of `width` days, a power of two: the finest that takes at most 1,024. That
  /// does not depend on the order of arrival. A sample of stored format 1 has none.
  std::vector<Stretch> bins{};
  double width = 0x1p-30;
  Calendar calendar{};
  std::optional<Stated> stated{};
  /// What the dates alone make of the years observed.
  Remembered years{};

  bool known() const { return first <= last; }
  /// Whether the times differ, and so put the values in an order.
  bool lasts() const { return first < last; }
  /// The first and the last local time.
  Span local() const {
    return bins.empty() ? Span{first, last} : Span{bins[0].first, bins.back().last};
  }
  /// Its positions are moved by `offset`. If it throws DataError, nothing has changed.
  void append(const Period& later, std::size_t offset);
};

/// Null `locals` are the times themselves, and null `positions` count from 0. Throws DataError for
/// a missing time.
Period period_of(const double* times, const double* locals, std::size_t size,
                 const std::size_t* positions);

}  // namespace tailwise::detail
