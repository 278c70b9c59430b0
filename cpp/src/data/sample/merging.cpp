// Samples that grow: streams, merges, and the groups of one table.
#include <algorithm>
#include <numeric>
#include <utility>

#include "data/calendar/period.hpp"
#include "data/sample/counted.hpp"
#include "data/sample/intake.hpp"
#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

void check_may_follow(const SampleState& state, const SampleState& later) {
  require(state.options.tail == later.options.tail,
          "One sample keeps the upper tail and the other the lower. Build both with one tail.");
  require(state.seen() == 0 || (!state.declustered && !later.declustered),
          "A declustered sample cannot grow. Put the data together first, then decluster.");
  require(state.seen() == 0 || (state.years.empty() && later.years.empty()),
          "Block maxima cannot grow. Put the data together first, then take the maxima.");
  require(state.seen() == 0 || state.histogram || later.histogram ||
              state.period.known() == later.period.known(),
          "Some values came with times and some without. Give times for all or for none.");
  require((state.marks.empty() && later.marks.empty()) ||
              (state.kept() == state.n && later.kept() == later.n),
          "Censoring needs every value, and some were let go. Give marks with every chunk, from "
          "the first.");
  require(
      state.n == 0 || later.n == 0 || state.reported_above.empty() == later.reported_above.empty(),
      "Some values came with reporting thresholds and some without. Give them for all or for "
      "none.");
  require(state.seen() + later.seen() <= kMostCounted,
          "Together these are more than the 10^14 values that a sample can hold.");
  if (later.column().checksum) later.column().scan(kInfinity);
}

void append_rows(SampleState& state, const SampleState& later, std::size_t label_offset) {
  const Column column = later.column();
  const std::size_t size = state.values.size();
  const bool all = state.floor == -kInfinity;
  // Most rows need no shift: those of a first chunk, and those with neither labels nor positions.
  const bool natural =
      all && size == state.seen() && state.positions.empty() && later.positions.empty();
  const bool own_labels = !later.labels.empty() || label_offset != state.seen();
  if (natural && (own_labels ? label_offset == 0 : state.labels.empty())) {
    state.extend(size, later, column.size);
    state.values.insert(state.values.end(), column.x, column.x + column.size);
    state.present += later.present;
    return;
  }
  Buffer<std::size_t> index(column.size);
  if (all) {
    std::iota(index.begin(), index.end(), std::size_t{0});
  } else {
    index.resize(column.scan(state.floor, index.data(), index.size()).above);
  }
  RowColumns rows = later.at(index);
  if (own_labels && rows.labels.empty()) rows.labels = rows.positions;
  for (std::size_t& position : rows.positions) position += state.seen();
  for (std::size_t& label : rows.labels) label += label_offset;
  // A sample that has outgrown small chunks is likely to fill up, and moving it is dear.
  if (size + index.size() > state.values.capacity() && size > 10'000) {
    const std::size_t room =
        std::max(2 * size, std::min(2 * state.options.keep, 32 * size)) + index.size();
    state.values.reserve(room);
    RowColumns::each_column([&](auto own, auto /*absent*/) {
      if (!(state.*own).empty()) (state.*own).reserve(room);
    });
  }
  state.extend(size, rows, index.size());
  if (natural) state.positions = {};
  state.values.resize(size + index.size());
  for (std::size_t i = 0; i < index.size(); ++i) state.values[size + i] = column.x[index[i]];
  state.present += all ? later.present : index.size();
}

void append_origin(SampleState& state, const Origin& later) {
  Origin both = state.origin ? *state.origin : Origin{};
  if (state.seen() == 0) both = {later.column, later.rows, both.remarks, later.newest_first};
  both.remarks.insert(both.remarks.end(), later.remarks.begin(), later.remarks.end());
  if (!later.note_on_order.empty()) both.note_on_order = later.note_on_order;
  if (state.seen() > 0 && (both.newest_first || later.newest_first)) {
    both.newest_first = false;
    both.note_on_order =
        "Rows that run newest first were joined to others, so they are in no order of time. Read "
        "them with their dates.";
  }
  state.origin = std::make_shared<const Origin>(std::move(both));
}

SampleState pruned(const SampleState& state) {
  SampleState fewer = state.is_counted() ? top_rows(state, state.kept())
                                         : state.subset(top_indices(state.column(), state.kept()));
  if (fewer.held() == fewer.options.keep) {
    fewer.floor = kInfinity;
    for (const double x : fewer.values) fewer.floor = std::min(fewer.floor, fewer.sign() * x);
  }
  return fewer;
}

}  // namespace

void append(Sample& sample, const Sample& other, std::size_t label_offset) {
  const Uninterrupted whole;
  // The extra reference makes a sample that is merged with itself take a copy first.
  const std::shared_ptr<const SampleState> held = Access::state(other);
  const SampleState& later = *held;
  std::shared_ptr<SampleState>& shared = Access::state(sample);
  if (later.rows_given() == 0 && !later.period.stated) return;
  if (later.seen() > 0) check_may_follow(*shared, later);
  if (shared->histogram || later.histogram) {
    Sample both = merged_histograms(sample, other);
    Access::state(both)->period.append(later.period, 0);
    sample = std::move(both);
    return;
  }
  if (shared.use_count() > 1 || shared->borrowed)
    shared = std::make_shared<SampleState>(shared->owned());
  SampleState& state = *shared;
  state.period.append(later.period, later.labels.empty() ? state.rows_given() : label_offset);
  if (state.period.known() && (state.seasons || later.seasons || state.options.keep > 0)) {
    Seasons both = state.seasons_seen();
    both.absorb(later.seasons_seen());
    state.seasons = std::make_shared<const Seasons>(std::move(both));
  }
  state.sorted.set(nullptr);
  state.order.set(nullptr);
  state.dependence.set(nullptr);
  state.peaks.set(nullptr);
  state.survival.set(nullptr);
  if (!state.marks.empty() || !later.marks.empty() || !later.years.empty() ||
      !state.reported_above.empty() || !later.reported_above.empty()) {
    state.options.keep = 0;
    state.floor = -kInfinity;
  }
  if (later.kept() < later.n && (state.options.keep == 0 || later.kept() < state.options.keep))
    state.options.keep = later.kept();  // deeper than this, the other's values are unknown
  if (later.origin || (state.origin && state.origin->newest_first))
    append_origin(state, later.origin ? *later.origin : Origin{});
  append_rows(state, later, label_offset);
  state.declustered = state.declustered || later.declustered;
  if (!later.quiet.years.empty()) state.quiet = later.quiet;
  state.n += later.n;
  state.censored += later.censored;
  state.omitted += later.omitted;
  state.surplus += later.surplus;
  state.had_counts = state.had_counts || later.had_counts;
  state.reporting.absorb(later.reporting);
  // Pruning only at twice the size makes a stream of small chunks linear in time.
  if (state.options.keep != 0 && state.values.size() / 2 >= state.options.keep)
    shared = std::make_shared<SampleState>(pruned(state));
}

void Groups::add(const Intake& block, const std::int64_t* which) {
  if (which == nullptr) {
    samples_.resize(1, Sample(options_));
    return append(samples_[0], sample_of(block, options_), 0);
  }
  const Sample whole = sample_of(block, {0, options_.tail, options_.nan_policy});
  SampleState& state = *Access::state(whole);
  state.period = {};  // each group works out its own
  state.period.calendar.day = block.day;
  std::vector<std::size_t> present;
  for (std::size_t row = 0; row < block.size; ++row) {
    const auto group = static_cast<std::size_t>(which[row]);
    if (group >= sizes_.size()) sizes_.resize(group + 1);
    if (sizes_[group]++ == 0) present.push_back(group);
  }
  rows_.resize(sizes_.size());
  for (const std::size_t group : present) rows_[group].resize(sizes_[group]);
  for (std::size_t row = block.size; row-- > 0;) {
    const auto group = static_cast<std::size_t>(which[row]);
    rows_[group][--sizes_[group]] = row;
  }
  samples_.resize(rows_.size(), Sample(options_));
  for (const std::size_t group : present)
    append(samples_[group], make_sample(state.part(std::exchange(rows_[group], {}))), 0);
}

std::vector<Sample> Groups::samples(const Origin& origin) {
  const auto shared = std::make_shared<const Origin>(origin);
  for (Sample& sample : samples_) Access::state(sample)->origin = shared;
  return std::move(samples_);
}

std::vector<Sample> share_period(std::vector<Sample> groups) {
  std::vector<Sample*> dated;
  for (Sample& group : groups) {
    if (state_of(group).period.known()) dated.push_back(&group);
  }
  std::stable_sort(dated.begin(), dated.end(), [](const Sample* a, const Sample* b) {
    return state_of(*a).period.first < state_of(*b).period.first;
  });
  for (auto first = dated.begin(), end = first; first != dated.end(); first = end) {
    Period whole;
    std::size_t count = 0;
    for (; end != dated.end() && (end == first || state_of(**end).period.first <= whole.last);
         ++end) {
      Period own = state_of(**end).period;
      own.stated.reset();
      whole.append(own, 0);
      count += state_of(**end).seen();
    }
    const double years = end - first > 1 ? years_by_dates(whole, count) : 0;
    for (auto group = first; group != end; ++group) {
      const Period& own = state_of(**group).period;
      if (years > 0 && !own.stated && !is_regular(own))
        **group = with_period(std::move(**group), {years, Stated::Source::table});
    }
  }
  return groups;
}

}  // namespace tailwise::detail
