#include "data/calendar/seasons.hpp"

#include <algorithm>

namespace tailwise::detail {
namespace {

/// The cells of the year or of the week.
struct Cycle {
  std::size_t first, size;
  /// Fewer cells in a row are no season.
  std::size_t shortest;
  /// The values must span more days than this, or the stretch without them may be one outage.
  double days;
};

bool has_value(const Seasons& seasons, std::size_t cell) {
  return ((seasons.present[cell / 64] >> (cell % 64)) & 1U) != 0;
}

double share_in(const Seasons& seasons, const Cycle& cycle, double seen) {
  constexpr double kByChance = 1e-6;
  if (!(seasons.observed.last - seasons.observed.first > cycle.days)) return 1;
  double all_missing = 0;
  double with_rows = 0;
  std::size_t start = 0;
  for (std::size_t cell = cycle.first; cell < cycle.first + cycle.size; ++cell) {
    all_missing += seasons.missing[cell];
    with_rows += has_value(seasons, cell) || seasons.missing[cell] > 0 ? 1 : 0;
    if (has_value(seasons, cell)) start = cell - cycle.first;
  }
  double left_out = 0;
  // Of the run of cells without a value that is at hand.
  std::size_t length = 0;
  double cells = 0;
  double rows = 0;
  for (std::size_t step = 1; step <= cycle.size; ++step) {
    const std::size_t cell = cycle.first + (start + step) % cycle.size;
    if (!has_value(seasons, cell)) {
      ++length;
      cells += seasons.missing[cell] > 0 ? 1 : 0;
      rows += seasons.missing[cell];
      continue;
    }
    const bool filled = 3 * rows * with_rows >= seen * cells;  // with rows, much as the others are
    if (length >= cycle.shortest && filled && std::pow(all_missing / seen, rows) < kByChance)
      left_out += cells;
    length = 0;
    cells = rows = 0;
  }
  return left_out > 0 ? 1 - left_out / with_rows : 1;
}

}  // namespace

void Seasons::add(const double* locals, const double* values, const std::size_t* counts,
                  std::size_t size) {
  double day = kNaN;
  std::size_t in_year = 0;
  std::size_t midnight = 0;
  for (std::size_t row = 0; row < size; ++row) {
    const double time = locals[row] + 1e-7;  // an hour may begin a rounding error early
    if (!(time >= day && time < day + 1)) {
      day = std::floor(time);
      const Date date = date_of(day);
      in_year = static_cast<std::size_t>(31 * (date.month - 1) +
                                         std::min(date.day, date.month == 2 ? 28 : 31) - 1);
      midnight = kDays + 24 * static_cast<std::size_t>((std::llround(day) % 7 + 7) % 7);
    }
    const std::size_t hour = std::min<std::size_t>(static_cast<std::size_t>(24 * (time - day)), 23);
    for (const std::size_t cell : {in_year, midnight + hour}) {
      if (std::isnan(values[row])) {
        missing.resize(kCells);
        missing[cell] += counts != nullptr ? static_cast<double>(counts[row]) : 1;
      } else {
        present[cell / 64] |= std::uint64_t{1} << (cell % 64);
      }
    }
    if (!std::isnan(values[row]))
      observed = {std::min(observed.first, time), std::max(observed.last, time)};
  }
}

void Seasons::absorb(const Seasons& other) {
  for (std::size_t i = 0; i < present.size(); ++i) present[i] |= other.present[i];
  missing.resize(std::max(missing.size(), other.missing.size()));
  for (std::size_t i = 0; i < other.missing.size(); ++i) missing[i] += other.missing[i];
  observed = {std::min(observed.first, other.observed.first),
              std::max(observed.last, other.observed.last)};
}

double Seasons::share_observed(std::size_t seen) const {
  if (missing.empty()) return 1;
  const auto rows = static_cast<double>(seen);
  return share_in(*this, {0, kDays, 14, kDaysInYear}, rows) *
         share_in(*this, {kDays, kCells - kDays, 1, 21}, rows);
}

}  // namespace tailwise::detail
