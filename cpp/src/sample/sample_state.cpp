#include "sample/sample_state.hpp"

#include <algorithm>
#include <functional>

#include "base/text.hpp"
#include "calendar/observed.hpp"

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
  found.censored = whole.censored;
  found.declustered = whole.declustered;
  found.period.calendar = whole.period.calendar;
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

}  // namespace

std::size_t Top::count_above(double value) const {
  // Without branches, which a search would mispredict half the time.
  std::size_t first = 0;
  for (std::size_t left = size; left > 1; left -= left / 2)
    first += x[first + left / 2] > value ? left / 2 : 0;
  return first + (size > 0 && x[first] > value ? 1 : 0);
}

std::size_t Top::end_of_ties(std::size_t index) const {
  if (index + 1 == size || x[index + 1] < x[index]) return index + 1;
  return static_cast<std::size_t>(std::upper_bound(x, x + size, x[index], std::greater<>()) - x);
}

Top make_top(Buffer<double> descending, std::size_t n) {
  auto storage = std::make_shared<const Buffer<double>>(std::move(descending));
  return {storage, storage->data(), storage->size(), n};
}

Top SampleState::top(std::size_t count, const Execution& execution) const {
  require(count <= n, "There are only ", n, " values, and ", count, " were asked for.");
  require(count <= kept(), "This needs the top ", count, " values, but the sample kept only ",
          kept(), " of its ", n, ". ", remedy(*this));
  auto values = sorted.get();
  if (!values || values->size() < count) {
    // Doubling bounds the total work of a caller that goes deeper step by step.
    const std::size_t depth = std::min(kept(), std::max(count, values ? 2 * values->size() : 0));
    values = std::make_shared<const Buffer<double>>(top_values(column(), depth, execution));
    sorted.set(values);
  }
  return {values, values->data(), count, n};
}

std::size_t SampleState::count_above(double value) const {
  const auto values = sorted.get();
  if (values && !values->empty() && (values->back() <= value || values->size() == n)) {
    return top(values->size()).count_above(value);
  }
  const std::size_t count = column().scan(value).above;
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

std::size_t SampleState::positive_kept() const { return std::min(column().scan(0).above, kept()); }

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
}

void SampleState::add_remark(std::string remark) {
  Origin longer = origin ? *origin : Origin{};
  longer.remarks.push_back(std::move(remark));
  origin = std::make_shared<const Origin>(std::move(longer));
}

SampleState SampleState::owned() const {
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
    all.push_back(text("Skipped ", counted(sample.omitted, "blank or missing value"), "."));
  if (sample.years.empty() || sample.period.stated) {
    for (std::string& remark : remarks_on_time(sample.period, sample.seen(), sample.place()))
      all.push_back(std::move(remark));
  }
  if (sample.censored > 0) {
    all.push_back(text("Of the values, ", with_commas(sample.censored),
                       " are censored. Levels are before any limit."));
  }
  return all;
}

void refuse_censored(const SampleState& sample, const std::string& what) {
  require(sample.censored == 0, what,
          " cannot allow for censored values. The automatic fit, Hill, Moment, and GPD and GEV by "
          "likelihood can.");
}

void check_sample(const SampleState& sample) {
  constexpr std::size_t kFewest = 5;
  require(sample.n > 0, "The data are empty",
          sample.omitted > 0 ? " once missing values are left out" : "",
          ". Supply a column of numbers.");
  require(sample.n >= kFewest, "The data are too short: ", counted(sample.n, "value"),
          ". A tail needs at least ", kFewest, ", and hundreds to be of use.");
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
