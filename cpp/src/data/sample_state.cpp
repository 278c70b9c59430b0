#include "data/sample_state.hpp"

#include <algorithm>
#include <functional>

#include "base/text.hpp"

namespace tailwise::detail {
namespace {

const char* remedy(const SampleState& sample) {
  return sample.declustered ? "Ask for less, or decluster at a less extreme threshold."
                            : "Ask for less, or build the sample with a larger keep.";
}

}  // namespace

std::size_t Top::count_above(double value) const {
  return static_cast<std::size_t>(std::lower_bound(x, x + size, value, std::greater<>()) - x);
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

SampleState SampleState::subset(const Buffer<std::size_t>& index) const {
  SampleState part;
  part.options = options;
  part.n = n;
  part.omitted = omitted;
  part.period = period;
  part.declustered = declustered;
  part.present = index.size();
  part.values.resize(index.size());
  part.positions.resize(index.size());
  part.times.resize(times.empty() ? 0 : index.size());
  const double* x = column().x;
  for (std::size_t i = 0; i < index.size(); ++i) {
    part.values[i] = x[index[i]];
    part.positions[i] = position(index[i]);
    if (!times.empty()) part.times[i] = times[index[i]];
    if (!years.empty()) part.years.push_back(years[index[i]]);
  }
  return part;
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

void refuse_censored(const SampleState& sample, const std::string& what) {
  require(sample.censored == 0, what,
          " cannot allow for censored values. The automatic fit, Hill, Moment and GPD by "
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
