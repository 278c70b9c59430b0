// When the values were observed, in a form of bounded size that can be merged.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "data/calendar/calendar.hpp"

namespace tailwise::detail {

/// The time observed, where it is known and need not be worked out from the dates.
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

/// Times that lie together, with the positions of the earliest and the latest.
struct Stretch {
  double first, last;
  std::size_t count, first_at, last_at;

  void absorb(const Stretch& other);
};

/// Remembers a number. A copy starts without it.
class CachedNumber {
 public:
  CachedNumber() = default;
  CachedNumber(const CachedNumber& /*other*/) {}
  CachedNumber& operator=(
      const CachedNumber& /*other*/) {  // NOLINT(*-self-assignment,cert-oop54-cpp)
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
  CachedNumber years{};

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

/// What the dates alone make of it; 0 if they span no time.
double years_by_dates(const Period& period, std::size_t count);
/// What was stated, or else that.
double years_observed(const Period& period, std::size_t count);
/// When that was: as stated, or else by the dates. It needs dates that span some time.
std::vector<Span> spans_observed(const Period& period, std::size_t count);
/// What was assumed in finding that, where `label_word`, such as "row", names a label.
std::vector<std::string> remarks_on_time(const Period& period, std::size_t count,
                                         const std::string& label_word);

/// Whether the times come more evenly than events do.
bool is_regular(const Period& period);

}  // namespace tailwise::detail
