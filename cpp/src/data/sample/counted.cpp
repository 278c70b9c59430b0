#include "data/sample/counted.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise::detail {

std::size_t CountedOrder::holding(std::size_t rank) const {
  return static_cast<std::size_t>(std::upper_bound(ends.begin(), ends.end(), rank) - ends.begin());
}

void refuse_count(double count, const std::string& place) {
  require(!(count > static_cast<double>(kMostCounted) && std::isfinite(count)), "The count at ",
          place, " is ", count,
          ", and a sample holds at most 10^14 values. Check that this is the right column.");
  refuse("The count at ", place, " is ",
         std::isnan(count) ? "missing"
         : count < 0       ? "negative"
                           : "not a whole number",
         ". A count says how many values a row stands for, and must be a whole number of 0 or "
         "more. Shares and weights are not counts.");
}

bool look_cumulative(const SampleState& counted) {
  constexpr std::size_t kFewestRows = 6;
  const auto order = order_of(counted);
  const std::size_t size = order->rows.size();
  const auto count = [&](std::size_t i) {  // from the least value up
    return counted.counts[order->rows[counted.sign() > 0 ? size - 1 - i : i]];
  };
  if (size < kFewestRows) return false;
  for (std::size_t i = 1; i < size; ++i) {
    if (count(i) < count(i - 1)) return false;
  }
  const std::size_t rise = count(size - 1) - count(0);
  return rise >= 20 && 8 * (count(size - 1) - count(size - 1 - size / 4)) < rise;
}

std::shared_ptr<const CountedOrder> order_of(const SampleState& counted) {
  if (auto known = counted.order.get()) return known;
  const Column column = counted.column();
  auto order = std::make_shared<CountedOrder>();
  for (std::size_t row = 0; row < column.size; ++row) {
    if (!std::isnan(column.x[row])) order->rows.push_back(row);
  }
  const auto key = [&](std::size_t row) {
    return std::tuple(-column.sign * column.x[row], counted.censored > 0 && counted.marks[row] == 0,
                      row);
  };
  sort_interruptibly(order->rows, [&](std::size_t a, std::size_t b) { return key(a) < key(b); });
  Runs runs;
  for (const std::size_t row : order->rows) {
    runs.add(column.sign * column.x[row], counted.counts[row]);
    order->ends.push_back(runs.ends.back());
  }
  order->values = make_top(std::move(runs), counted.n);
  counted.order.set(order);
  return order;
}

SampleState top_rows(const SampleState& counted, std::size_t count) {
  if (count == 0) return counted.subset({});
  const auto order = order_of(counted);
  const std::size_t last = order->holding(count - 1);
  Buffer<std::size_t> rows(order->rows.data(), order->rows.data() + last + 1);
  std::sort(rows.begin(), rows.end());
  SampleState fewer = counted.subset(rows);
  const auto cut = std::lower_bound(rows.begin(), rows.end(), order->rows[last]) - rows.begin();
  fewer.counts[static_cast<std::size_t>(cut)] -= order->ends[last] - count;
  return fewer;
}

void check_repeats(std::size_t count, const std::string& what) {
  require(
      count <= kMostRepeated, what, " takes ", with_commas(count),
      " values one by one, and counted rows are written out only up to ",
      with_commas(kMostRepeated),
      ". Use fewer values, as with a higher threshold, or a fit that needs only the counts: the "
      "automatic one, Hill, Moment, GPD, EPD, DualDivergence or Pickands, without dates, "
      "censoring, "
      "reporting thresholds or covariates.");
}

Sample repeated(const Sample& sample, const std::string& what, std::size_t enough) {
  const SampleState& given = state_of(sample);
  if (!given.is_counted()) return sample;
  const std::size_t depth =
      given.kept() > kMostRepeated && enough > 0 ? std::min(enough, given.kept()) : given.kept();
  check_repeats(depth, what);
  const bool whole =
      depth == given.n && given.seen() <= 2 * kMostRepeated &&
      std::accumulate(given.counts.begin(), given.counts.end(), std::size_t{0}) == given.seen();
  const SampleState held = whole ? given : top_rows(given, depth);
  Buffer<std::size_t> rows;
  rows.reserve(whole ? given.seen() : depth);
  for (std::size_t row = 0; row < held.counts.size(); ++row)
    rows.insert(rows.end(), held.counts[row], row);
  SampleState each = held.subset(rows);
  each.counts = {};
  for (std::size_t i = 1; i < rows.size(); ++i) {
    if (rows[i] == rows[i - 1]) each.positions[i] = each.positions[i - 1] + 1;
  }
  if (whole) each.positions = {};
  if (depth < given.kept()) each.options.keep = depth;
  return make_sample(std::move(each));
}

Sample with_dates_repeated(const Sample& sample, std::size_t k) {
  const SampleState& given = state_of(sample);
  if (!given.period.lasts() || given.hides_some()) return sample;
  const std::size_t enough =
      given.censored > 0 ? 0 : std::max<std::size_t>(k + k / 4 + 1000, 200'000);
  return repeated(sample, "A fit with dates", enough);
}

}  // namespace tailwise::detail
