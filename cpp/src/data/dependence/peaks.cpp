#include <algorithm>

#include "data/dependence/storms.hpp"
#include "data/series/series.hpp"

namespace tailwise::detail {
namespace {

/// The rows in the order of time.
class InOrder {
 public:
  InOrder(const SampleState& series, const std::vector<double>& skipped)
      : series_(series), column_(series.column()), skipped_(skipped) {
    if (!series.period.ordered) order_ = by_time(series, false);
    size = series.period.ordered ? column_.size : order_.size();
  }

  std::size_t row(std::size_t i) const { return order_.empty() ? i : order_[i]; }
  double day(std::size_t i) const {
    return series_.period.lasts() ? series_.clock(row(i))
                                  : static_cast<double>(series_.position(row(i)));
  }
  double value(std::size_t i) const { return column_.sign * column_.x[row(i)]; }
  bool passes(std::size_t i, double level) const {
    const double own = value(i);
    return own > level && !std::binary_search(skipped_.begin(), skipped_.end(), own);
  }
  /// The first that is more than `days` after this one.
  std::size_t end_of(std::size_t first, double days) const {
    const auto within = [&, start = day(first)](std::size_t i) {
      return i < size && day(i) - start <= days;
    };
    std::size_t step = 1;
    for (; within(first + step); step *= 2) first += step;
    for (; step > 1; step /= 2) first += within(first + step / 2) ? step / 2 : 0;
    return first + 1;
  }

  std::size_t size = 0;

 private:
  const SampleState& series_;
  Column column_;
  const std::vector<double>& skipped_;
  Buffer<std::size_t> order_;
};

}  // namespace

// Of a block no longer than `days`, only the highest value can be a peak. Its nearest rival is in
// the nearest block that beats it, so most values are looked at only once.
std::vector<Peak> peaks_within(const SampleState& series, double days,
                               const std::vector<double>& skipped) {
  struct Block {
    Peak highest;
    std::size_t end;
  };
  const InOrder rows(series, skipped);
  std::vector<Peak> found;
  std::vector<Block> unbeaten;  // by any later value, so far
  for (std::size_t first = 0, end = 0; first < rows.size; first = end) {
    end = rows.end_of(first, days);
    std::size_t best = end;
    double value = -kInfinity;
    for (std::size_t i = first; i < end; ++i) {
      if (!rows.passes(i, value)) continue;
      value = rows.value(i);
      best = i;
    }
    if (best == end) continue;
    Peak own{value, rows.day(best), kInfinity, rows.row(best)};
    for (std::size_t rival = first; !unbeaten.empty() && unbeaten.back().highest.value < value;
         unbeaten.pop_back()) {
      Peak& one = unbeaten.back().highest;
      if (!(std::min(one.alone, own.day - one.day) > days)) continue;
      while (!rows.passes(rival, one.value)) ++rival;
      one.alone = std::min(one.alone, rows.day(rival) - one.day);
      if (one.alone > days) found.push_back(one);
    }
    if (!unbeaten.empty()) own.alone = own.day - unbeaten.back().highest.day;
    if (!unbeaten.empty() && own.alone > days) {
      const double just_short = std::nextafter(value, -kInfinity);
      std::size_t rival = unbeaten.back().end - 1;
      while (!rows.passes(rival, just_short)) --rival;
      own.alone = own.day - rows.day(rival);
    }
    unbeaten.push_back({own, end});
  }
  for (const Block& one : unbeaten) {
    if (one.highest.alone > days) found.push_back(one.highest);
  }
  return found;
}

}  // namespace tailwise::detail
