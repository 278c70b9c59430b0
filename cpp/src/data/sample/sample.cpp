#include "tailwise/sample.hpp"

#include <algorithm>
#include <cmath>

#include "data/sample/counted.hpp"
#include "data/sample/intake.hpp"
#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise {
namespace detail {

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
  require(!state_of(sample).declustered,
          "These are the other tail's peaks. Give the tail to decluster.");
  require(state_of(sample).years.empty(),
          "These are the other tail's block extremes. Give the tail to block_maxima.");
  require(state_of(sample).reported_above.empty(),
          "Rows that were reported only above a threshold say nothing of the lower tail.");
  require(state_of(sample).censored == 0,
          "Censored values are lower bounds, which suit the upper tail.");
  SampleState mirrored = state_of(sample).owned();
  mirrored.options.tail = tail;
  mirrored.floor = -kInfinity;
  return make_sample(std::move(mirrored));
}

Sample with_period(Sample sample, const Stated& stated) {
  std::shared_ptr<SampleState>& state = Access::state(sample);
  if (state.use_count() > 1) state = std::make_shared<SampleState>(*state);
  state->period.stated = stated;
  return sample;
}

}  // namespace detail

using detail::SampleState;

Sample::Sample(const SampleOptions& options) : state_(std::make_shared<SampleState>()) {
  state_->options = options;
}

Sample::Sample(const double* values, std::size_t size, const SampleOptions& options,
               const double* times)
    : Sample(detail::sample_of({values, size, times}, options)) {}

Sample::Sample(const std::vector<double>& values, const SampleOptions& options)
    : Sample(values.data(), values.size(), options) {}

Sample Sample::borrow(const double* values, std::size_t size, const SampleOptions& options,
                      std::shared_ptr<const void> owner) {
  if (options.keep != 0) return {values, size, options};
  SampleState state = detail::view_of(values, size, options);
  state.owner = std::move(owner);
  return detail::make_sample(std::move(state));
}

void Sample::update(const double* values, std::size_t size, const double* times) {
  merge(Sample(values, size, options(), times));
}

void Sample::merge(const Sample& other) { detail::append(*this, other, state_->rows_given()); }

std::size_t Sample::n() const { return state_->n; }
std::size_t Sample::omitted() const { return state_->omitted; }
std::size_t Sample::kept() const { return state_->kept(); }
const SampleOptions& Sample::options() const { return state_->options; }

void Sample::set_years(double years) {
  const detail::Stated stated = detail::stated_years(years);
  *this = detail::with_period(std::move(*this), stated);
}

void Sample::set_censored(const std::vector<bool>& marks) {
  *this = detail::with_marks(*this, {marks.begin(), marks.end()});
}

void Sample::set_reported_above(const std::vector<double>& thresholds) {
  *this = detail::with_thresholds(*this, thresholds);
}

void Sample::set_counts(const std::vector<double>& counts) {
  *this = detail::with_counts(*this, counts);
}

void Sample::set_covariate(const std::string& name, const std::vector<double>& values) {
  const Covariate column{name, values};
  *this = detail::with_covariates(*this, {&column});
}

std::size_t Sample::censored() const {
  if (!state_->histogram) return state_->censored;
  const detail::Histogram& own = *state_->histogram;
  const bool upper = options().tail == Tail::upper;
  if (std::isfinite(upper ? own.edges.back() : own.edges.front())) return 0;
  return upper ? own.counts.back() : own.counts.front();
}

std::vector<double> Sample::top(std::size_t count) const {
  const detail::Top top = state_->top(count);
  std::vector<double> values(top.x, top.x + count);
  for (double& value : values) value *= state_->sign();
  return values;
}

std::vector<std::size_t> Sample::positions(std::size_t count) const {
  state_->top(count);
  if (state_->is_counted()) {
    const auto order = order_of(*state_);
    std::vector<std::size_t> found;
    for (std::size_t i = 0; found.size() < count; ++i)
      found.resize(std::min(order->ends[i], count), state_->label(order->rows[i]));
    return found;
  }
  const detail::Column column = state_->column();
  const auto index = detail::top_indices(column, count);
  std::vector<std::size_t> found(index.begin(), index.end());
  detail::sort_interruptibly(found, [&](std::size_t a, std::size_t b) {
    if (column.x[a] == column.x[b] && censored() > 0) return state_->marks[a] > state_->marks[b];
    return column.sign * column.x[a] > column.sign * column.x[b];
  });
  for (std::size_t& i : found) i = state_->label(i);
  return found;
}

}  // namespace tailwise
