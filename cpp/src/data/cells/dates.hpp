// The dates in the cells of a file.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>

#include "data/calendar/calendar.hpp"
#include "data/cells/cells.hpp"

namespace tailwise::detail {

/// It refers to the text.
struct DateSpelling {
  /// What every date of a column must share: its numbers (Y for four digits, C for more, n for
  /// fewer), a month's name (M) or a quarter's Q, and the first mark between two numbers.
  std::string layout;
  Text mark;
  std::array<Text, 3> numbers;
  /// If it is named.
  int month = 0;
  /// The hour, the minute, the second and its fraction. Each is empty if it is not given.
  std::array<Text, 4> clock;
  /// 'a' or 'p' on a twelve-hour clock.
  char half = 0;
  /// How many seconds the zone is ahead of UTC.
  std::optional<int> offset;
};

/// Empty if it looks like no date.
std::optional<DateSpelling> date_spelling(Text text);

/// The number that a few digits make; 0 for none.
inline int whole_number(Text digits) {
  int number = 0;
  for (const char digit : digits.substr(0, 9)) number = 10 * number + (digit - '0');
  return number;
}

/// One way to read the dates of a column.
struct DateFormat {
  /// As in DateSpelling.
  std::string layout, mark;
  /// What each number is: y, m, d, q for a quarter, or s for the end of a split year, as in
  /// 1981/82.
  std::string roles;
  /// Of the digits, if they are run together from the year down.
  std::size_t size;
};

struct DateRead {
  /// In days since 1970.
  double instant, local;
  bool zoned;
};

/// Empty unless the text is a date in that format. A year of two digits is not put after `latest`.
std::optional<DateRead> read_date(Text text, const DateFormat& format, const Date& latest);

}  // namespace tailwise::detail
