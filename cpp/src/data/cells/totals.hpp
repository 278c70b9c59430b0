// Rows of a file that sum up the others, and would otherwise become the largest loss.
#pragma once

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

namespace tailwise::detail {

/// Sees a column a block at a time. "Total" may also be a kind of claim, so a row goes only if it
/// adds up, or if it closes the file and its label is new.
class Totals {
 public:
  /// The rows that are no data. `labelled` are those that say "Total" or the like, and `last` is
  /// set for the last block that has any values.
  std::vector<std::size_t> in(const double* values, std::size_t size,
                              const std::set<std::size_t>& labelled, bool last) {
    std::size_t end = last ? size : 0;
    while (end > 0 && std::isnan(values[end - 1])) --end;
    std::vector<std::size_t> found;
    // Without labels only the last value can be one.
    const std::size_t plain = !labelled.empty() ? 0 : end > 0 ? end - 1 : size;
    double total = 0;
    double count = 0;
    for (std::size_t i = 0; i < plain; ++i) {
      if (std::isnan(values[i])) continue;
      total += values[i];
      ++count;
    }
    for (Sum* sum : {&all_, &section_}) *sum = {sum->total + total, sum->count + count};
    for (std::size_t i = plain; i < size; ++i) {
      const bool label = !labelled.empty() && labelled.count(i) > 0;
      if (std::isnan(values[i])) {
        if (label) found.push_back(i);
      } else if ((label || i + 1 == end) && is_total(values[i], label, i + 1 == end)) {
        const std::size_t through = only_statistics(values, i + 1, end) ? end - 1 : i;
        for (; i < through; ++i) found.push_back(i);
        found.push_back(i);
        section_ = {};
      } else {
        ordinary_ += label ? 1 : 0;
        for (Sum* sum : {&all_, &section_}) *sum = {sum->total + values[i], sum->count + 1};
      }
    }
    return found;
  }

 private:
  struct Sum {
    double total = 0;
    double count = 0;
  };

  static bool agrees(double value, double total, double tolerance) {
    return value != 0 && std::abs(value - total) <= tolerance * std::abs(total);
  }

  bool is_total(double value, bool label, bool final) const {
    if (!label) return all_.count >= 10 && agrees(value, all_.total, 1e-5);
    // Among many ordinary rows with such a label, a near agreement could be chance.
    const double tolerance = ordinary_ > 0 ? 1e-9 : 2e-3;
    return (final && ordinary_ == 0) || (all_.count > 1 && agrees(value, all_.total, tolerance)) ||
           (section_.count > 0 && agrees(value, section_.total, tolerance));
  }

  /// Whether the few rows from a total to the end are the mean or the count.
  bool only_statistics(const double* values, std::size_t begin, std::size_t end) const {
    constexpr std::size_t kMost = 5;
    return begin < end && end - begin <= kMost &&
           std::all_of(
               values + begin, values + end,
               [&](double value) {
                 return std::isnan(value) || agrees(value, all_.count, 5e-3) ||
                        agrees(value, all_.total / std::max(all_.count, 1.0), 5e-3);
               });
  }

  /// Of the data, and of those since the last total.
  Sum all_, section_;
  std::size_t ordinary_ = 0;
};

}  // namespace tailwise::detail
