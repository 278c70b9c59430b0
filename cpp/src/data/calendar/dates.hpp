// The Gregorian calendar, on days since 1970-01-01.
#pragma once

#include <string>

namespace tailwise::detail {

constexpr double kDaysInYear = 365.2425;

struct Date {
  long long year;
  int month, day;
};

Date date_of(double days);
double days_of(const Date& date);
/// Years that begin in `start_month` have the number of the one that they end in.
long long year_of(double days, int start_month);
/// As 2024-01-31.
std::string iso_date(double days);

}  // namespace tailwise::detail
