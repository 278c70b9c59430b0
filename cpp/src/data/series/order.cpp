// A sample's values in the order that they happened.
#include <algorithm>
#include <numeric>

#include "data/calendar/period.hpp"
#include "data/sample/counted.hpp"
#include "data/series/series.hpp"
#include "support/numerics/parallel.hpp"
#include "support/numerics/random.hpp"

namespace tailwise::detail {
namespace {

/// For a sample that let values go: from the count of times in each bin.
void number_by_time(const SampleState& sample, std::vector<Event>& events) {
  const Period& period = sample.period;
  const std::size_t all = sample.n + sample.omitted;
  const std::vector<Stretch> bins =
      period.bins.empty() ? std::vector<Stretch>{{period.first, period.last, all, 0, 0}}
                          : period.bins;
  std::vector<double> before{0};
  for (const Stretch& bin : bins) before.push_back(before.back() + static_cast<double>(bin.count));
  for (Event& event : events) {
    const double time = sample.local(event.index);
    const auto bin = std::partition_point(bins.begin(), bins.end() - 1,
                                          [&](const Stretch& one) { return one.last < time; });
    const double slack = period.resolution * Random(0, sample.label(event.index)).uniform();
    const double length = bin->last - bin->first + period.resolution;
    const double share =
        length > 0 ? std::clamp((time + slack - bin->first) / length, 0.0, 1.0) : 0;
    event.serial = (before[static_cast<std::size_t>(bin - bins.begin())] +
                    share * (static_cast<double>(bin->count) - 0.5)) *
                   static_cast<double>(sample.n) / static_cast<double>(all);
  }
}

/// Those of a stored sample can be the row numbers of a file, with other groups' rows between them.
void number_by_position(const SampleState& sample, std::vector<Event>& events) {
  const auto [least, most] = std::minmax_element(sample.positions.begin(), sample.positions.end());
  const bool are_own = *most < sample.n + sample.omitted;
  const std::size_t first = are_own ? 0 : *least;
  const auto span = static_cast<double>(std::max(*most - first + 1, sample.n + sample.omitted));
  for (Event& event : events) {
    event.serial = static_cast<double>(sample.position(event.index) - first) *
                   (static_cast<double>(sample.n) / span);
  }
}

/// The rows are in time order.
void shuffle_ties(const SampleState& sample, Buffer<std::size_t>& order) {
  Random random(0, 0);
  for (std::size_t i = 1, start = 0; i < order.size(); ++i) {
    if (sample.times[order[start]] < sample.times[order[i]]) start = i;
    if (start < i) std::swap(order[i], order[start + random.below(i - start + 1)]);
  }
}

}  // namespace

void sort_by_time(const SampleState& sample, Buffer<std::size_t>& rows) {
  if (sample.period.ordered) return;
  sort_interruptibly(
      rows, [&](std::size_t a, std::size_t b) { return sample.times[a] < sample.times[b]; });
}

Buffer<std::size_t> by_time(const SampleState& sample, bool shuffled) {
  const Column column = sample.column();
  Buffer<std::size_t> order;
  order.reserve(column.present);
  for (std::size_t i = 0; i < column.size; ++i) {
    if (!std::isnan(column.x[i])) order.push_back(i);
  }
  if (sample.times.empty() || sample.period.distinct) return order;
  sort_by_time(sample, order);
  if (shuffled) shuffle_ties(sample, order);
  return order;
}

double years_or_as_if_daily(const SampleState& sample) {
  const double years = sample.period.lasts() ? years_observed(sample.period, sample.seen()) : 0;
  const auto n = static_cast<double>(sample.n);
  const double in_season = sample.share_in_season() * static_cast<double>(sample.seen());
  return years > 0 ? years * n / std::max(in_season, n) : n / kDaysInYear;
}

std::vector<Event> events_of(const SampleState& sample, std::size_t count) {
  const Column column = sample.column();
  const Buffer<std::size_t> index = top_indices(column, count);
  std::vector<Event> events(index.size());
  for (std::size_t i = 0; i < index.size(); ++i)
    events[i] = {static_cast<double>(index[i]), 0, index[i]};
  const Period& period = sample.period;
  if (sample.present < sample.n) {
    const double step = (period.last - period.first) / static_cast<double>(sample.n);
    const bool by_clock = period.known() && (!period.ordered || period.resolution > 2 * step);
    (by_clock ? number_by_time : number_by_position)(sample, events);
  } else if (!rows_are_in_order(sample)) {
    const Buffer<std::size_t> order = by_time(sample, true);
    Buffer<std::size_t> serial(column.size);
    for (std::size_t i = 0; i < order.size(); ++i) serial[order[i]] = i;
    for (Event& event : events) event.serial = static_cast<double>(serial[event.index]);
  }
  const Top top = sample.top(events.size());
  std::vector<std::size_t> earlier(events.size());  // of the same value
  // All the binary searches go in step, so that none waits for its own last read.
  Buffer<double> values(events.size());
  for (std::size_t i = 0; i < events.size(); ++i) values[i] = column.sign * column.x[index[i]];
  for (std::size_t left = top.size; left > 1; left -= left / 2) {
    poll_before_pass(events.size());
    for (std::size_t i = 0; i < events.size(); ++i)
      events[i].rank +=
          left / 2 * static_cast<std::size_t>(top[events[i].rank + left / 2 - 1] > values[i]);
  }
  for (Event& event : events) event.rank += earlier[event.rank]++;
  const auto before = [](const Event& a, const Event& b) {
    return a.serial != b.serial ? a.serial < b.serial : a.rank < b.rank;
  };
  if (!std::is_sorted(events.begin(), events.end(), before)) sort_interruptibly(events, before);
  return events;
}

SampleState cut_at(const SampleState& sample, const Buffer<std::size_t>& peaks,
                   std::optional<double> threshold) {
  SampleState result = sample.subset(peaks);
  result.declustered = true;
  result.reported_above = {};  // they hide nothing, or it would have been refused
  if (threshold && peaks.size() < sample.n) {
    RowColumns last;
    last.positions = {sample.seen()};
    if (!sample.times.empty()) last.times = {sample.period.last};
    if (!sample.locals.empty()) last.locals = {sample.period.local().last};
    result.extend(peaks.size(), last, 1);
    result.values.push_back(sample.sign() * *threshold);
    ++result.present;
  }
  result.options.keep = result.present;
  return result;
}

Sample in_time_order(const Sample& given) {
  const bool counted = state_of(given).is_counted();
  const Sample sample = repeated(given, "Work in the order of time");
  const SampleState& state = state_of(sample);
  if (counted && !state.period.lasts()) {
    SampleState told = state;
    told.add_remark(kCountedInOrder);
    return make_sample(std::move(told));
  }
  const bool newest_first =
      state.times.empty()
          ? state.origin && state.origin->newest_first
          : !state.period.ordered && std::is_sorted(state.times.rbegin(), state.times.rend());
  if (state.period.ordered && !counted && !newest_first)
    return state.borrowed ? make_sample(state.owned()) : sample;
  Buffer<std::size_t> order(state.column().size);
  std::iota(order.begin(), order.end(), std::size_t{0});
  if (newest_first) std::reverse(order.begin(), order.end());
  sort_by_time(state, order);
  if (counted) shuffle_ties(state, order);
  SampleState sorted = state.subset(order);
  if (sorted.labels.empty()) sorted.labels = sorted.positions;
  sorted.positions = {};
  sorted.period.ordered = true;
  if (sorted.origin && sorted.origin->newest_first) {
    Origin forwards = *sorted.origin;
    forwards.newest_first = false;
    sorted.origin = std::make_shared<const Origin>(std::move(forwards));
  }
  return make_sample(std::move(sorted));
}

Sample slice_of(const Sample& series, std::size_t begin, std::size_t end) {
  Buffer<std::size_t> rows(end - begin);
  std::iota(rows.begin(), rows.end(), begin);
  return make_sample(state_of(series).part(rows));
}

}  // namespace tailwise::detail
