#include <cmath>
#include <tuple>

#include "data/cells/dates.hpp"

namespace tailwise::detail {
namespace {

/// Moves the hours and what follows them to the clock.
Date run_together(DateSpelling& found) {
  const Text digits = found.numbers[0];
  for (std::size_t part = 0; 8 + 2 * part < digits.size(); ++part) {
    if (found.clock.at(part).empty()) found.clock.at(part) = digits.substr(8 + 2 * part, 2);
  }
  return {whole_number(digits.substr(0, 4)), whole_number(digits.substr(4, 2)),
          digits.size() > 6 ? whole_number(digits.substr(6, 2)) : 1};
}

/// One that does not exist, if the numbers do not suit their roles.
Date by_roles(const DateSpelling& found, const DateFormat& format, const Date& latest) {
  Date date{0, found.month > 0 ? found.month : 1, 1};
  for (std::size_t i = 0; i < format.roles.size(); ++i) {
    const int number = whole_number(found.numbers.at(i));
    if (format.roles[i] == 'y') date.year = number;
    if (format.roles[i] == 'm') date.month = number;
    if (format.roles[i] == 'q') date.month = 3 * number - 2;
    if (format.roles[i] == 'd') date.day = number;
    if (format.roles[i] != 's') continue;
    ++date.year;
    if (date.year != number && date.year % 100 != number) return {};
  }
  // Agencies write 00 for a day or a month that is unknown.
  if (date.day == 0 && (format.layout == "Ynn" || format.mark.empty()))
    date = {date.year, date.month == 0 ? 7 : date.month, 15};
  if (format.layout.find('Y') == std::string::npos) {
    date.year += latest.year / 100 * 100;
    if (std::tie(date.year, date.month, date.day) > std::tie(latest.year, latest.month, latest.day))
      date.year -= 100;
  }
  return date;
}

std::optional<double> seconds_in_day(const DateSpelling& found) {
  int hour = whole_number(found.clock[0]);
  const int minute = whole_number(found.clock[1]);
  const int second = whole_number(found.clock[2]);
  if (hour > (found.half == 'a' ? 12 : 24) || minute >= 60 || second >= 62) return std::nullopt;
  if (found.half != 0 && hour <= 12) hour = hour % 12 + (found.half == 'p' ? 12 : 0);
  const Text fraction = found.clock[3].substr(0, 9);
  const double whole = 3600 * hour + 60 * minute + second;
  return fraction.empty() ? whole
                          : whole + whole_number(fraction) / std::pow(10.0, fraction.size());
}

/// The quick way for the commonest dates: 2024-01-31, perhaps with 23:59 or 23:59:59.
std::optional<DateSpelling> iso_spelling(Text text) {
  constexpr Text kShape = "0000-00-00 00:00:00";
  if (text.size() != 10 && text.size() != 16 && text.size() != 19) return std::nullopt;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool fits =
        kShape[i] == '0' ? is_digit(text[i]) : text[i] == kShape[i] || (i == 10 && text[i] == 'T');
    if (!fits) return std::nullopt;
  }
  const auto two = [&](std::size_t at) { return text.substr(std::min(at, text.size()), 2); };
  return DateSpelling{
      "Ynn", "-", {text.substr(0, 4), two(5), two(8)}, 0, {two(11), two(14), two(17)}, 0, {}};
}

}  // namespace

std::optional<DateRead> read_date(Text text, const DateFormat& format, const Date& latest) {
  std::optional<DateSpelling> found = iso_spelling(text);
  if (!found) found = date_spelling(text);
  if (!found || found->layout != format.layout || found->mark != format.mark ||
      (format.size > 0 && found->numbers[0].size() != format.size))
    return std::nullopt;
  const Date date = format.size > 0 ? run_together(*found) : by_roles(*found, format, latest);
  const std::optional<double> seconds = seconds_in_day(*found);
  const bool bare = format.size > 0 || format.layout == "Y";
  if (!seconds || date.year < (bare ? 1000 : 1) || date.month < 1 || date.month > 12 ||
      date.day < 1)
    return std::nullopt;
  const double day = days_of(date);
  if (date.day > 28 && date_of(day).day != date.day) return std::nullopt;
  const double local = 86400 * day + *seconds;
  return DateRead{(local - found->offset.value_or(0)) / 86400, local / 86400,
                  found->offset.has_value()};
}

}  // namespace tailwise::detail
