#include "data/sample/sample_state.hpp"

#include "data/sample/counted.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

const char* remedy(const SampleState& sample) {
  return sample.declustered ? "Ask for less, or decluster at a less extreme threshold."
                            : "Ask for less, or build the sample with a larger keep.";
}

/// All that one sample hands down to another, but for its period.
SampleState derived(const SampleState& whole, const Buffer<std::size_t>& rows) {
  SampleState found;
  static_cast<RowColumns&>(found) = whole.at(rows);
  found.options = whole.options;
  found.n = whole.n;
  found.omitted = whole.omitted;
  found.surplus = whole.surplus;
  found.had_counts = whole.had_counts;
  found.censored = whole.censored;
  found.reporting = whole.reporting;
  found.declustered = whole.declustered;
  found.period.calendar = whole.period.calendar;
  found.seasons = whole.seasons;
  found.origin = whole.origin;
  found.values.resize(rows.size());
  const double* x = whole.column().x;
  std::size_t present = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    found.values[i] = x[rows[i]];
    present += std::isnan(x[rows[i]]) ? 0 : 1;
  }
  found.present = present;
  return found;
}

void check_depth(const SampleState& sample, std::size_t count) {
  require(count <= sample.n, "There are only ", sample.n, " values, and ", count,
          " were asked for.");
  require(count <= sample.kept(), "This needs the top ", count,
          " values, but the sample kept only ", sample.kept(), " of its ", sample.n, ". ",
          remedy(sample));
}

Buffer<double> written_out(const Top& runs, std::size_t count) {
  Buffer<double> values(count);
  for (std::size_t j = 0, end = 0; j < count; j = end) {
    end = std::min(runs.end_of_ties(j), count);
    std::fill(values.data() + j, values.data() + end, runs[j]);
  }
  return values;
}

void count_repeats(SampleState& state) {
  const Column column = state.column();
  state.n = state.omitted = state.censored = 0;
  state.positions.resize(column.size);
  for (std::size_t row = 0; row < column.size; ++row) {
    state.positions[row] = state.seen();
    (std::isnan(column.x[row]) ? state.omitted : state.n) += state.counts[row];
    if (!state.marks.empty()) state.censored += state.marks[row] * state.counts[row];
    if (state.times.empty()) continue;
    std::vector<Stretch>& bins = state.period.bins;
    const auto bin = std::partition_point(
        bins.begin(), bins.end(), [&](const Stretch& one) { return one.last < state.local(row); });
    bin->count += state.counts[row] - 1;
    state.period.distinct = state.period.distinct && state.counts[row] == 1;
  }
}

}  // namespace

SampleState::~SampleState() = default;

Top SampleState::ranked(std::size_t count, const Execution& execution) const {
  if (!is_counted() || count <= kFewRepeated) return top(count, execution);
  check_depth(*this, count);
  Top runs = order_of(*this)->values.first(count);
  runs.spare = 0;
  return runs;
}

Top SampleState::top(std::size_t count, const Execution& execution) const {
  check_depth(*this, count);
  auto values = sorted.get();
  if (!values || values->size() < count) {
    // Doubling bounds the total work of a caller that goes deeper step by step.
    const std::size_t depth = std::min(kept(), std::max(count, values ? 2 * values->size() : 0));
    if (is_counted()) check_repeats(count, "This answer");
    values = std::make_shared<const Buffer<double>>(
        is_counted() ? written_out(order_of(*this)->values, std::min(depth, kMostRepeated))
                     : top_values(column(), depth, execution));
    sorted.set(values);
  }
  return {values, values->data(), count, n};
}

double SampleState::reached_at(std::size_t rank) const {
  if (!histogram) return value_at(rank);
  const auto ordered = order_of(*this);
  const std::size_t bucket = label(ordered->rows[ordered->holding(rank)]);
  return sign() * histogram->edges[sign() > 0 ? bucket : bucket + 1];
}

std::size_t SampleState::count_above(double value) const {
  const auto values = sorted.get();
  if (values && !values->empty() && (values->back() <= value || values->size() == n)) {
    return top(values->size()).count_above(value);
  }
  const std::size_t count =
      is_counted() ? order_of(*this)->values.count_above(value) : column().scan(value).above;
  require(count < kept() || kept() == n, "The level ", sign() * value, " lies outside the ", kept(),
          " values that the sample kept of its ", n, ". ", remedy(*this));
  return count;
}

std::size_t SampleState::block_count() const {
  std::size_t count = 0;
  for (std::size_t i = 0; i < years.size(); ++i)
    count += i == 0 || years[i] != years[i - 1] ? 1 : 0;
  return count;
}

std::size_t SampleState::positive_kept() const {
  return std::min(is_counted() ? order_of(*this)->values.count_above(0) : column().scan(0).above,
                  kept());
}

std::size_t SampleState::held() const {
  if (!is_counted()) return present;
  std::size_t total = 0;
  for (std::size_t row = 0; row < counts.size(); ++row)
    total += std::isnan(column().x[row]) ? 0 : counts[row];
  return total;
}

std::optional<double> SampleState::rows_a_year() const {
  if ((!years.empty() || period.calendar.one_a_year) && !period.stated) return 1;
  // Omitted values happened too.
  const double observed = years_observed(period, seen());
  if (!(observed > 0)) return std::nullopt;
  return share_in_season() * static_cast<double>(seen()) / observed;
}

Seasons SampleState::seasons_seen() const {
  if (seasons) return *seasons;
  Seasons found;
  found.add(locals.empty() ? times.data() : locals.data(), column().x,
            counts.empty() ? nullptr : counts.data(), times.size());
  return found;
}

void SampleState::read_thresholds() {
  const double* x = column().x;
  Reporting found;
  for (std::size_t row = 0; row < reported_above.size(); ++row) {
    if (!std::isnan(x[row]))
      found.absorb({reported_above[row], reported_above[row], x[row], x[row], 1});
  }
  reporting = found;
}

SampleState SampleState::subset(const Buffer<std::size_t>& rows) const {
  SampleState found = derived(*this, rows);
  found.period = period;
  found.quiet = quiet;
  return found;
}

SampleState SampleState::part(const Buffer<std::size_t>& rows) const {
  SampleState found = derived(*this, rows);
  if (labels.empty() && !positions.empty()) found.labels = found.positions;
  found.positions = {};
  found.options.keep = 0;
  found.count_rows();
  if (!seasons) found.seasons = nullptr;  // a sample stored before format 4 keeps its rate
  if (!quiet.years.empty() && !rows.empty()) {
    // Each row brings the quiet years that lead up to it, and the last those that follow.
    const auto after = [&](std::size_t row) {
      return std::upper_bound(quiet.years.begin(), quiet.years.end(), years[row]);
    };
    found.quiet = {{rows[0] == 0 ? quiet.years.begin() : after(rows[0] - 1),
                    rows.back() + 1 == years.size() ? quiet.years.end() : after(rows.back())},
                   quiet.level};
  }
  if (period.stated && !rows.empty()) {
    const double own = years_by_dates(found.period, rows.size());
    const double share = own > 0 ? own / years_by_dates(period, seen())
                                 : static_cast<double>(rows.size()) / static_cast<double>(seen());
    found.period.stated = {share * period.stated->years, Stated::Source::whole};
  }
  return found;
}

void SampleState::count_rows() {
  const std::size_t size = column().size;
  n = present;
  omitted = size - present;
  censored = static_cast<std::size_t>(std::count(marks.begin(), marks.end(), 1));
  Calendar calendar = period.calendar;
  period = times.empty() ? Period{}
                         : period_of(times.data(), locals.empty() ? nullptr : locals.data(), size,
                                     labels.empty() ? nullptr : labels.data());
  calendar.time_of_day = period.calendar.time_of_day;
  period.calendar = calendar;
  had_counts = is_counted();
  if (is_counted()) count_repeats(*this);
  surplus = static_cast<long long>(seen()) - static_cast<long long>(size);
  read_thresholds();
  seasons = nullptr;
  if (period.resolution < kDaysInYear && (omitted > 0 || options.keep > 0))
    seasons = std::make_shared<const Seasons>(seasons_seen());
}

void SampleState::add_remark(std::string remark) {
  Origin longer = origin ? *origin : Origin{};
  longer.remarks.push_back(std::move(remark));
  origin = std::make_shared<const Origin>(std::move(longer));
}

SampleState SampleState::owned() const {
  if (is_counted() && held() > kept()) return top_rows(*this, kept());
  if (present > kept()) return subset(top_indices(column(), kept()));
  SampleState copy = *this;
  if (borrowed) {
    borrowed->scan(kInfinity);
    copy.values.assign(borrowed->x, borrowed->x + borrowed->size);
    copy.borrowed.reset();
    copy.owner.reset();
  }
  return copy;
}

std::vector<std::string> remarks_on(const SampleState& sample) {
  std::vector<std::string> all;
  if (sample.origin) all = sample.origin->remarks;
  if (sample.omitted > 0)
    all.push_back(text("Skipped ", plural(sample.omitted, "blank or missing value"), "."));
  if (sample.years.empty() || sample.period.stated) {
    for (std::string& remark : remarks_on_time(sample.period, sample.seen(), sample.label_word()))
      all.push_back(std::move(remark));
  }
  if (const double share = sample.share_in_season(); share < 1) {
    all.push_back(
        text("The values are always missing in some season of the year or of the week. "
             "The rate counts only the other ",
             std::round(100 * share), "% of the time."));
  }
  if (sample.censored > 0) {
    all.push_back(text("Of the values, ", with_commas(sample.censored),
                       " are censored. Levels are before any limit."));
  }
  return all;
}

void check_sample(const SampleState& sample) {
  constexpr std::size_t kFewest = 5;
  if (sample.seen() == 0 && sample.origin && !sample.origin->remarks.empty())
    refuse("No value is left. ", sample.origin->remarks.back());
  if (sample.histogram) {
    require(sample.n > 0,
            "The histogram is empty: every count is 0. Check that these are its counts.");
    require(sample.histogram->filled() > 1,
            "All the values lie in one bucket, which is too coarse to show a tail. Add edges "
            "among them.");
  }
  require(sample.n > 0, "The data are empty",
          sample.omitted > 0 ? " once missing values are left out" : "",
          ". Supply a column of numbers.");
  if (sample.n < kFewest)
    refuse("The data are too short: ", plural(sample.n, "value"), ". A tail needs at least ",
           kFewest, ", and hundreds to be of use.");
  if (sample.kept() < sample.n || sample.declustered) return;
  const Column column = sample.column();
  const double* x = column.x;
  const double* end = x + column.size;
  while (std::isnan(*x)) ++x;
  const double first = *x;
  while (x != end && !(*x < first || *x > first)) ++x;
  require(x != end, "The data are constant: every value is ", first,
          ". Check that this is the right column.");
}

}  // namespace tailwise::detail
