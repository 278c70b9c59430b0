#include "data/calendar/calendar.hpp"

namespace tailwise::detail {

// Both count years from 1 March, within the cycle of 146,097 days.
Date date_of(double days) {
  const long long since = static_cast<long long>(std::floor(days)) + 719468;
  const long long day = (since % 146097 + 146097) % 146097;
  const long long year = (day - day / 1460 + day / 36524 - day / 146096) / 365;
  const long long in_year = day - (365 * year + year / 4 - year / 100);
  const long long month = (5 * in_year + 2) / 153;
  return {(since - day) / 146097 * 400 + year + (month >= 10 ? 1 : 0),
          static_cast<int>((month + 2) % 12 + 1),
          static_cast<int>(in_year - (153 * month + 2) / 5 + 1)};
}

double days_of(const Date& date) {
  const long long from_march = date.year - (date.month <= 2 ? 1 : 0);
  const long long year = (from_march % 400 + 400) % 400;
  const long long in_year = (153 * ((date.month + 9) % 12) + 2) / 5 + date.day - 1;
  const long long in_cycle = 365 * year + year / 4 - year / 100 + in_year;
  const long long cycles = (from_march - year) / 400;
  return static_cast<double>(cycles * 146097 + in_cycle - 719468);
}

long long year_of(double days, int start_month) {
  const Date date = date_of(days);
  return date.year + (start_month > 1 && date.month >= start_month ? 1 : 0);
}

std::string iso_date(double days) {
  const Date date = date_of(days);
  const auto two = [](int part) { return (part < 10 ? "-0" : "-") + std::to_string(part); };
  return std::to_string(date.year) + two(date.month) + two(date.day);
}

}  // namespace tailwise::detail
