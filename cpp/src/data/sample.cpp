#include "tailwise/sample.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/text.hpp"
#include "data/observed.hpp"

namespace tailwise {
namespace detail {
namespace {

/// Checks the values and refers to them where they are.
SampleState view(const double* values, std::size_t size, const SampleOptions& options) {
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

SampleState copy_of(const double* values, std::size_t size, const SampleOptions& options,
                    const double* times, const std::size_t* positions = nullptr) {
  SampleState state = view(values, size, options);
  if (times != nullptr) {
    state.period = period_of(times, size, positions);
    state.times.assign(times, times + size);
  }
  if (positions != nullptr) state.positions.assign(positions, positions + size);
  if (state.present > state.kept()) return state.owned();
  state.values.resize(size);
  std::copy_n(values, size, state.values.data());
  state.borrowed.reset();
  return state;
}

void append_above_floor(SampleState& state, const SampleState& later, std::size_t offset) {
  if (state.positions.empty()) {
    state.positions.resize(state.values.size());
    std::iota(state.positions.begin(), state.positions.end(), std::size_t{0});
  }
  const Column column = later.column();
  Buffer<std::size_t> index(column.size);
  index.resize(column.scan(state.floor, index.data(), index.size()).above);
  const auto extend = [&](auto& buffer, const auto& item) {
    const std::size_t start = buffer.size();
    // A sample that has outgrown small chunks is likely to fill up, and moving it is dear.
    if (start + index.size() > buffer.capacity() && start > 10'000)
      buffer.reserve(std::max(2 * start, std::min(2 * state.options.keep, 32 * start)) +
                     index.size());
    buffer.resize(start + index.size());
    for (std::size_t j = 0; j < index.size(); ++j) buffer[start + j] = item(index[j]);
  };
  extend(state.values, [&](std::size_t i) { return column.x[i]; });
  extend(state.positions, [&](std::size_t i) { return offset + later.position(i); });
  if (!state.marks.empty() || !later.marks.empty()) {
    state.marks.resize(state.values.size() - index.size(), 0);
    extend(state.marks,
           [&](std::size_t i) { return later.marks.empty() ? std::uint8_t{0} : later.marks[i]; });
  }
  if (!later.times.empty()) extend(state.times, [&](std::size_t i) { return later.times[i]; });
  state.present += index.size();
}

void append(std::shared_ptr<SampleState>& shared, const SampleState& later, std::size_t offset) {
  const std::size_t seen = shared->n + shared->omitted;
  if (later.n + later.omitted == 0) return;
  require(shared->options.tail == later.options.tail,
          "One sample keeps the upper tail and the other the lower. Build both with one tail.");
  require(!shared->declustered && !later.declustered,
          "A declustered sample cannot grow. Put the data together first, then decluster.");
  require(shared->years.empty() && later.years.empty(),
          "Block maxima cannot grow. Put the data together first, then take the maxima.");
  require(seen == 0 || shared->period.known() == later.period.known(),
          "Some values came with times and some without. Give times for all or for none.");
  const bool marked = !shared->marks.empty() || !later.marks.empty();
  require(!marked || (shared->kept() == shared->n && later.kept() == later.n),
          "Censoring needs every value, and some were let go. Give marks with every chunk, from "
          "the first.");
  const Column column = later.column();
  if (column.checksum) column.scan(kInfinity);
  if (shared.use_count() > 1 || shared->borrowed) {
    shared = std::make_shared<SampleState>(shared->owned());
  }
  SampleState& state = *shared;
  state.sorted.set(nullptr);
  state.dependence.set(nullptr);
  state.survival.set(nullptr);
  if (marked) {
    state.options.keep = 0;
    state.floor = -kInfinity;
  }
  if (later.kept() < later.n && (state.options.keep == 0 || later.kept() < state.options.keep)) {
    state.options.keep = later.kept();  // deeper than this, the other's values are unknown
  }
  if (state.floor == -kInfinity && state.positions.empty() && later.positions.empty() &&
      offset == state.values.size()) {
    if (marked) {
      state.marks.resize(state.values.size(), 0);
      state.marks.insert(state.marks.end(), later.marks.begin(), later.marks.end());
      state.marks.resize(state.values.size() + column.size, 0);
    }
    state.values.insert(state.values.end(), column.x, column.x + column.size);
    state.times.insert(state.times.end(), later.times.begin(), later.times.end());
    state.present += later.present;
  } else {
    append_above_floor(state, later, offset);
  }
  state.period.append(later.period, offset);
  state.n += later.n;
  state.censored += later.censored;
  state.omitted += later.omitted;
  // Pruning only at twice the size makes a stream of small chunks linear in time.
  if (state.options.keep != 0 && state.values.size() / 2 >= state.options.keep) {
    auto pruned =
        std::make_shared<SampleState>(state.subset(top_indices(state.column(), state.kept())));
    if (pruned->present == pruned->options.keep) {
      pruned->floor = kInfinity;
      for (const double x : pruned->values)
        pruned->floor = std::min(pruned->floor, pruned->sign() * x);
    }
    shared = std::move(pruned);
  }
}

}  // namespace

void update_at(Sample& sample, const double* values, std::size_t size, const double* times,
               const std::size_t* positions) {
  append(Access::state(sample), copy_of(values, size, sample.options(), times, positions), 0);
}

Sample borrow_if_large(const double* values, std::size_t size, const SampleOptions& options,
                       std::shared_ptr<const void> owner) {
  constexpr std::size_t kLarge = std::size_t{1} << 18U;
  if (size < kLarge) return {values, size, options};
  return Sample::borrow(values, size, options, std::move(owner));
}

Sample with_tail(const Sample& sample, Tail tail) {
  if (sample.options().tail == tail) return sample;
  require(sample.kept() == sample.n(),
          "This sample kept only the other tail. Build it with the tail that you want to fit.");
  require(state_of(sample).years.empty(),
          "These are the other tail's block extremes. Give the tail to block_maxima.");
  refuse_censored(state_of(sample), "A fit of the lower tail");
  SampleState mirrored = state_of(sample).owned();
  mirrored.options.tail = tail;
  mirrored.floor = -kInfinity;
  return make_sample(std::move(mirrored));
}

}  // namespace detail

using detail::SampleState;

Sample::Sample(const SampleOptions& options) : state_(std::make_shared<SampleState>()) {
  state_->options = options;
}

Sample::Sample(const double* values, std::size_t size, const SampleOptions& options,
               const double* times)
    : state_(std::make_shared<SampleState>(detail::copy_of(values, size, options, times))) {}

Sample::Sample(const std::vector<double>& values, const SampleOptions& options)
    : Sample(values.data(), values.size(), options) {}

Sample Sample::borrow(const double* values, std::size_t size, const SampleOptions& options,
                      std::shared_ptr<const void> owner) {
  if (options.keep != 0) return {values, size, options};
  SampleState state = detail::view(values, size, options);
  state.owner = std::move(owner);
  return detail::make_sample(std::move(state));
}

void Sample::update(const double* values, std::size_t size, const double* times) {
  merge(Sample(values, size, options(), times));
}

void Sample::merge(const Sample& other) {
  // The extra reference makes a sample that is merged with itself take a copy first.
  const auto later = other.state_;
  detail::append(state_, *later, n() + omitted());
}

std::size_t Sample::n() const { return state_->n; }
std::size_t Sample::omitted() const { return state_->omitted; }
std::size_t Sample::kept() const { return state_->kept(); }
const SampleOptions& Sample::options() const { return state_->options; }

std::optional<double> Sample::per_year() const {
  if (!state_->years.empty() && !state_->period.stated) return 1;
  const double years = detail::years_observed(*state_);
  if (!(years > 0)) return std::nullopt;
  return static_cast<double>(n() + omitted()) / years;
}

void Sample::set_years(double years) {
  detail::require(years > 0 && std::isfinite(years), "The period observed must be positive, not ",
                  years, " years.");
  if (state_.use_count() > 1) state_ = std::make_shared<SampleState>(*state_);
  state_->period.stated = years;
}

void Sample::set_censored(const std::vector<bool>& marks) {
  detail::require(
      kept() == n() && !state_->declustered && state_->years.empty(),
      "Censoring needs every value, and this sample holds only some. Mark the original data.");
  auto marked = std::make_shared<SampleState>(state_->owned());
  detail::require(marks.size() == marked->values.size(), "There are ", marked->values.size(),
                  " values and ", marks.size(), " marks of censoring. Give one for each.");
  marked->options.keep = marked->censored = 0;
  marked->marks.assign(marks.begin(), marks.end());
  for (std::size_t i = 0; i < marks.size(); ++i)
    marked->censored += marks[i] && !std::isnan(marked->values[i]) ? 1 : 0;
  detail::require(
      marked->censored == 0 || options().tail == Tail::upper,
      "Censored values are lower bounds, which suit the upper tail. For upper bounds in a lower "
      "tail, negate the data.");
  state_ = std::move(marked);
}

std::size_t Sample::censored() const { return state_->censored; }

std::vector<double> Sample::top(std::size_t count) const {
  const detail::Top top = state_->top(count);
  std::vector<double> values(top.x, top.x + count);
  for (double& value : values) value *= state_->sign();
  return values;
}

std::vector<std::size_t> Sample::positions(std::size_t count) const {
  state_->top(count);
  const detail::Column column = state_->column();
  const auto index = detail::top_indices(column, count);
  std::vector<std::size_t> found(index.begin(), index.end());
  std::stable_sort(found.begin(), found.end(), [&](std::size_t a, std::size_t b) {
    if (column.x[a] == column.x[b] && censored() > 0) return state_->marks[a] > state_->marks[b];
    return column.sign * column.x[a] > column.sign * column.x[b];
  });
  for (std::size_t& i : found) i = state_->position(i);
  return found;
}

}  // namespace tailwise
