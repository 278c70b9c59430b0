#include "data/sample/intake.hpp"

#include <algorithm>

#include "data/sample/counted.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

void set_marks(SampleState& state, const double* marks) {
  const Column column = state.column();
  state.marks.resize(column.size);
  state.options.keep = 0;
  std::uint8_t* const out = state.marks.data();
  std::size_t censored = 0;
  std::size_t plain = 0;
  for (std::size_t i = 0; i < column.size; ++i) {
    const double mark = std::isnan(column.x[i]) ? 0 : marks[i];
    const auto yes = static_cast<std::uint8_t>(mark == 1);
    out[i] = yes;
    plain += yes + static_cast<std::size_t>(mark == 0);
    censored += yes * state.count(i);
  }
  require(plain == column.size,
          "censored must be a column of True and False, or 1 and 0, with none missing.");
  state.censored = censored;
  require(state.censored == 0 || state.options.tail == Tail::upper,
          "Censored values are lower bounds, which suit the upper tail. For upper bounds in a "
          "lower tail, negate the data.");
}

/// For messages. Labels that came with the rows are those of a file.
std::string row_named(const SampleState& state, std::size_t row, bool of_file) {
  return text(of_file ? "row " : "position ", state.label(row));
}

void set_thresholds(SampleState& state, const double* thresholds, bool of_file) {
  require(state.options.tail == Tail::upper,
          "Reporting thresholds suit the upper tail. For rows that were reported only below a "
          "level, negate the data and the levels.");
  const Column column = state.column();
  state.reported_above.resize(column.size);
  std::copy_n(thresholds, column.size, state.reported_above.data());
  state.options.keep = 0;
  for (std::size_t i = 0; i < column.size; ++i) {
    if (std::isnan(column.x[i]) || column.x[i] >= thresholds[i]) continue;
    if (same_in_single_precision(column.x[i], thresholds[i])) {
      if (state.borrowed) state.values.assign(column.x, column.x + column.size);
      state.borrowed.reset();
      state.values[i] = thresholds[i];
      continue;
    }
    require(!std::isnan(thresholds[i]), "There is no reporting threshold at ",
            row_named(state, i, of_file),
            ". If any value would have been reported there, give the least possible, such as 0.");
    refuse("The value ", column.x[i], " at ", row_named(state, i, of_file),
           " is under its reporting threshold of ", thresholds[i],
           ", so it could not have been reported. Check that the two are in one unit and indexed "
           "alike, and that the values are whole losses and not the part above the threshold.");
  }
  state.read_thresholds();
}

/// The rows whose count is not 0. Throws DataError for a count that is no count.
Buffer<std::size_t> rows_that_count(const SampleState& state, const double* counts,
                                    std::size_t size, bool of_file) {
  Buffer<std::size_t> rows;
  double total = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const double count = counts[i];
    if (!is_count(count)) refuse_count(count, row_named(state, i, of_file));
    if (count > 0) rows.push_back(i);
    total += count;
  }
  require(total <= static_cast<double>(kMostCounted), "The counts add up to ", total,
          ", and a sample holds at most 10^14 values. Check that this is the right column.");
  return rows;
}

/// Leaves the counting of rows to the caller.
SampleState only_counted(const SampleState& state, const double* counts,
                         const Buffer<std::size_t>& rows) {
  SampleState found = state.subset(rows);
  if (found.labels.empty()) found.labels = found.positions;
  found.positions = {};
  for (const std::size_t row : rows) found.counts.push_back(static_cast<std::size_t>(counts[row]));
  return found;
}

/// `given` rows came, of which it holds those that count.
Sample finish_counted(SampleState state, std::size_t given) {
  state.count_rows();
  state.had_counts = true;  // also if none is left
  state.surplus = static_cast<long long>(state.seen()) - static_cast<long long>(given);
  return make_sample(state.owned());
}

/// One entry for each row held. Empty if the number given fits nothing.
Buffer<double> for_rows_held(const SampleState& state, const std::vector<double>& given) {
  const Column column = state.column();
  if (state.had_counts) {
    if (given.size() != state.rows_given() || (state.origin && state.origin->rows))
      return given.size() == column.size ? Buffer<double>(given.begin(), given.end())
                                         : Buffer<double>();
    Buffer<double> found(column.size);
    for (std::size_t row = 0; row < column.size; ++row)
      found[row] = state.label(row) < given.size() ? given[state.label(row)] : kNaN;
    return found;
  }
  const bool by_block = state.has_runners_up() && given.size() == state.block_count();
  const bool by_position =
      given.size() == state.seen() && column.size != state.seen() && state.present < state.n;
  const bool by_value = given.size() == state.n && state.present == state.n;
  if (given.size() == column.size && !by_position) return {given.begin(), given.end()};
  if (!by_block && !by_value && given.size() != state.seen()) return {};
  Buffer<double> found(column.size);
  for (std::size_t row = 0, next = 0; row < column.size; ++row) {
    if (by_block) next += row > 0 && state.years[row] != state.years[row - 1] ? 1 : 0;
    const std::size_t at = by_block || by_value ? next : state.position(row);
    found[row] = at < given.size() ? given[at] : kNaN;
    if (by_value && !std::isnan(column.x[row])) ++next;
  }
  return found;
}

/// A column that every value needs. `name` is what its entries are called.
Buffer<double> for_every_value(const SampleState& state, const std::vector<double>& given,
                               const char* name) {
  Buffer<double> held = for_rows_held(state, given);
  require(held.size() == state.values.size() && (!held.empty() || given.empty()), "There are ",
          state.rows_given(), " values and ", given.size(), " ", name, ". Give one for each.");
  return held;
}

void require_single_values(const SampleState& given, const char* name) {
  require(!given.histogram, "A histogram cannot take ", name,
          ", which belong to single values. Leave them out. If the largest values were cut off, "
          "make the last edge infinite.");
}

SampleState whole_series(const Sample& sample, const char* name) {
  const SampleState& given = state_of(sample);
  require_single_values(given, name);
  require(given.kept() == given.n && !given.declustered && given.years.empty(), "The ", name,
          " belong to the original rows, and this sample holds only some of them. Give them with "
          "the original data.");
  return given.owned();
}

}  // namespace

SampleState view_of(const double* values, std::size_t size, const SampleOptions& options) {
  require(values != nullptr || size == 0, "The pointer to the values is null.");
  SampleState state;
  state.options = options;
  Column column{values, size, size, state.sign()};
  const Scan scan = column.scan(kInfinity);
  for (std::size_t i = 0; scan.not_finite > 0 && i < size; ++i) {
    require(!std::isinf(values[i]), "The value at position ", i,
            " is infinite. Remove it, or replace it with the number it stands for.");
    require(!std::isnan(values[i]) || options.nan_policy == NanPolicy::omit,
            "The value at position ", i,
            " is NaN (missing). Remove missing values, or set nan_policy to 'omit'.");
  }
  state.omitted = scan.not_finite;
  state.n = state.present = column.present = size - state.omitted;
  column.checksum = scan.checksum;
  state.borrowed = column;
  return state;
}

Sample sample_of(const Intake& rows, const SampleOptions& options) {
  const bool of_file = rows.labels != nullptr;
  const auto take = [&](auto& column, const auto* given) {
    if (given == nullptr) return;
    column.resize(rows.size);
    std::copy_n(given, rows.size, column.data());
  };
  Buffer<double> cleared;  // of what the rows that do not count have
  if (rows.counts != nullptr) take(cleared, rows.values);
  for (std::size_t i = 0; i < cleared.size(); ++i)
    cleared[i] = rows.counts[i] == 0 ? 0 : cleared[i];
  SampleState state = view_of(cleared.empty() ? rows.values : cleared.data(), rows.size, options);
  for (std::size_t i = 0; i < cleared.size(); ++i) {
    if (rows.counts[i] == 0) cleared[i] = kNaN;
  }
  take(state.times, rows.times);
  take(state.locals, rows.locals);
  take(state.labels, rows.labels);
  for (const auto& [name, given] : rows.covariates) take(state.covariates[name], given);
  if (rows.marks != nullptr) set_marks(state, rows.marks);
  if (rows.reported_above != nullptr) set_thresholds(state, rows.reported_above, of_file);
  state.period.calendar.day = rows.day;
  state.origin = rows.origin;
  if (rows.counts != nullptr) {
    const auto counting = rows_that_count(state, rows.counts, rows.size, of_file);
    return finish_counted(only_counted(state, rows.counts, counting), rows.size);
  }
  state.count_rows();
  if (state.present > state.kept()) return make_sample(state.owned());
  if (state.borrowed) take(state.values, rows.values);
  state.borrowed.reset();
  return make_sample(std::move(state));
}

Sample with_marks(const Sample& sample, const std::vector<double>& marks) {
  const SampleState& given = state_of(sample);
  require_single_values(given, "marks of censoring");
  require(given.kept() == given.n && !given.declustered,
          "Censoring needs every value, and this sample holds only some. Mark the original data.");
  require(!given.has_runners_up(), "Censored maxima take one value from each block. Use r = 1.");
  SampleState state = given.owned();
  const Buffer<double> held = for_every_value(state, marks, "marks of censoring");
  set_marks(state, held.data());
  return make_sample(std::move(state));
}

Sample with_thresholds(const Sample& sample, const std::vector<double>& thresholds) {
  SampleState state = whole_series(sample, "reporting thresholds");
  const Buffer<double> held = for_every_value(state, thresholds, "reporting thresholds");
  set_thresholds(state, held.data(), state.origin && state.origin->rows);
  return make_sample(std::move(state));
}

Sample with_counts(const Sample& sample, const std::vector<double>& counts) {
  const SampleState state = whole_series(sample, "counts");
  require(!state.had_counts,
          "This sample has counts already. Give them once, with the original data.");
  const Buffer<double> held = for_every_value(state, counts, "counts");
  const auto counting =
      rows_that_count(state, held.data(), held.size(), state.origin && state.origin->rows);
  const Sample found = finish_counted(only_counted(state, held.data(), counting), state.seen());
  return state.period.stated ? with_period(found, *state.period.stated) : found;
}

Sample with_covariates(const Sample& sample, const std::vector<const Covariate*>& columns) {
  const SampleState& given = state_of(sample);
  SampleState state = given.borrowed ? given : given.owned();
  for (const Covariate* one : columns) {
    const Buffer<double>& column = state.covariates[one->name] = for_rows_held(state, one->values);
    require(!column.empty(), "The covariate '", one->name, "' has ", one->values.size(),
            " values for ",
            state.years.empty() ? plural(state.rows_given(), "observation")
                                : plural(state.block_count(), "block"),
            ". Give one for each, in the same order.");
  }
  return make_sample(std::move(state));
}

}  // namespace tailwise::detail
