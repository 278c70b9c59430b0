// One way to read the dates of a column.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "data/calendar/dates.hpp"
#include "data/cells/cells.hpp"

namespace tailwise::detail {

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
