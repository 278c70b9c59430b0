// How a sample's times are counted.
//
// Each value has an instant, which gives its order, and a local time, which gives its day and its
// year. They differ in a time zone, and in a climate model's calendar.
#pragma once

#include <cmath>
#include <string>

#include "support/numerics/special.hpp"

namespace tailwise::detail {

/// The Gregorian calendar, on days since 1970-01-01.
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

struct Calendar {
  /// How long one of its days is. A model's year of 360 days is stretched over the real one.
  double day = 1;
  /// The second of the local day that every value has, or NaN if they differ.
  double time_of_day = kNaN;
  /// The month that the years of block maxima begin in.
  int start_month = 1;
  /// Whether each value stands for a year, whatever years are absent.
  bool one_a_year = false;

  /// Whether the times are really dates. A day is then a day, even if the clocks change in it.
  bool of_dates() const { return day == 1 && !std::isnan(time_of_day); }
  static bool is_whole_years(double days) {
    return std::abs(std::remainder(days, kDaysInYear)) < 1e-6 && days > 1;
  }
  /// The time that so many of its days take. Whole years are years in any calendar.
  double length_of(double days) const { return is_whole_years(days) ? days : days * day; }
};

}  // namespace tailwise::detail
