#include "sample/intake.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace tailwise::detail {
namespace {

void set_marks(SampleState& state, const double* marks) {
  const Column column = state.column();
  state.marks.resize(column.size);
  state.options.keep = state.censored = 0;
  for (std::size_t i = 0; i < column.size; ++i) {
    const double mark = std::isnan(column.x[i]) ? 0 : marks[i];
    require(mark == 0 || mark == 1,
            "censored must be a column of True and False, or 1 and 0, with none missing.");
    state.marks[i] = mark == 1 ? 1 : 0;
    state.censored += state.marks[i];
  }
  require(state.censored == 0 || state.options.tail == Tail::upper,
          "Censored values are lower bounds, which suit the upper tail. For upper bounds in a "
          "lower tail, negate the data.");
}

/// One entry for each row held. Empty if the number given fits nothing.
Buffer<double> for_rows_held(const SampleState& state, const std::vector<double>& given) {
  const Column column = state.column();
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
  SampleState state = view_of(rows.values, rows.size, options);
  const auto take = [&](auto& column, const auto* given) {
    if (given == nullptr) return;
    column.resize(rows.size);
    std::copy_n(given, rows.size, column.data());
  };
  take(state.times, rows.times);
  take(state.locals, rows.locals);
  take(state.labels, rows.labels);
  for (const auto& [name, given] : rows.covariates) take(state.covariates[name], given);
  if (rows.marks != nullptr) set_marks(state, rows.marks);
  state.period.calendar.day = rows.day;
  state.count_rows();
  if (state.present > state.kept()) return make_sample(state.owned());
  take(state.values, rows.values);
  state.borrowed.reset();
  return make_sample(std::move(state));
}

Sample with_marks(const Sample& sample, const std::vector<double>& marks) {
  const SampleState& given = state_of(sample);
  require(given.kept() == given.n && !given.declustered,
          "Censoring needs every value, and this sample holds only some. Mark the original data.");
  require(!given.has_runners_up(), "Censored maxima take one value from each block. Use r = 1.");
  SampleState state = given.owned();
  const Buffer<double> held = for_rows_held(state, marks);
  require(held.size() == state.values.size() && (!held.empty() || marks.empty()), "There are ",
          state.seen(), " values and ", marks.size(), " marks of censoring. Give one for each.");
  set_marks(state, held.data());
  return make_sample(std::move(state));
}

Sample with_covariate(const Sample& sample, const std::string& name,
                      const std::vector<double>& values) {
  const SampleState& given = state_of(sample);
  SampleState state = given.borrowed ? given : given.owned();
  Buffer<double>& column = state.covariates[name] = for_rows_held(state, values);
  require(!column.empty(), "The covariate '", name, "' has ", values.size(), " values for ",
          state.years.empty() ? counted(state.seen(), "observation")
                              : counted(state.block_count(), "block"),
          ". Give one for each, in the same order.");
  return make_sample(std::move(state));
}

}  // namespace tailwise::detail
