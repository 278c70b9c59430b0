// What a Sample holds. Inside the library a lower tail is mirrored, so extreme always means large.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/access.hpp"
#include "data/extremes.hpp"
#include "data/period.hpp"
#include "numerics/special.hpp"
#include "tailwise/sample.hpp"

namespace tailwise::detail {

/// The largest `size` of n values, descending.
struct Top {
  std::shared_ptr<const Buffer<double>> storage;
  const double* x;
  std::size_t size;
  std::size_t n;
  /// How many more values can be read past the last.
  std::size_t spare = 0;

  double operator[](std::size_t index) const { return x[index]; }
  std::size_t count_above(double value) const;
  /// The index after the last value that equals this one.
  std::size_t end_of_ties(std::size_t index) const;
  Top first(std::size_t count) const { return {storage, x, count, n, spare + size - count}; }
  Top without_first(std::size_t count) const {
    return {storage, x + count, size - count, n - count, spare};
  }
};
Top make_top(Buffer<double> descending, std::size_t n);

/// Something worked out from a sample. A copy starts without it.
template <class Value>
class Cached {
 public:
  Cached() = default;
  Cached(const Cached& /*other*/) {}
  Cached& operator=(const Cached&) = delete;
  std::shared_ptr<const Value> get() const { return std::atomic_load(&value_); }
  void set(std::shared_ptr<const Value> value) const {
    std::atomic_store(&value_, std::move(value));
  }

 private:
  mutable std::shared_ptr<const Value> value_;
};

struct Dependence;
struct Peaks;
class Survival;

struct SampleState {
  SampleOptions options;
  std::size_t n = 0;
  std::size_t omitted = 0;

  /// In input order and the caller's sign, with NaN where a value is omitted.
  Buffer<double> values;
  /// How many of them are not NaN.
  std::size_t present = 0;
  /// Once values have been let go: at least `keep` of those held are this extreme.
  double floor = -kInfinity;
  /// One for each value; empty while each still stands at its own position.
  Buffer<std::size_t> positions;
  /// One for each value, or none.
  Buffer<double> times;
  /// One for each value, or none: 1 if it is only a lower bound. With any, every value is kept.
  Buffer<std::uint8_t> marks;
  /// How many values that are present have a mark of 1.
  std::size_t censored = 0;
  Period period;
  /// The values are cluster peaks, and last the threshold they were cut at.
  bool declustered = false;
  /// For block maxima, the year of each value. A year's values lie together, the most extreme
  /// first.
  Buffer<long long> years;

  /// Stands in for `values` if set.
  std::optional<Column> borrowed;
  std::shared_ptr<const void> owner;
  /// The deepest sort so far.
  Cached<Buffer<double>> sorted;
  Cached<Dependence> dependence;
  Cached<Peaks> peaks;
  Cached<Survival> survival;

  double sign() const { return options.tail == Tail::upper ? 1 : -1; }
  std::size_t kept() const { return options.keep == 0 || n < options.keep ? n : options.keep; }
  std::size_t position(std::size_t index) const {
    return positions.empty() ? index : positions[index];
  }
  std::size_t block_count() const;
  /// Whether some block gave more than its maximum.
  bool has_runners_up() const { return !years.empty() && block_count() < years.size(); }
  Column column() const {
    return borrowed ? *borrowed : Column{values.data(), values.size(), present, sign()};
  }

  /// Throws DataError if fewer were kept.
  Top top(std::size_t count, const Execution& execution = {1}) const;
  /// Throws DataError if some of the values above may have been let go.
  std::size_t count_above(double value) const;
  std::size_t positive_kept() const;
  /// Own copies of the values at these ascending indices, and of everything else.
  SampleState subset(const Buffer<std::size_t>& index) const;
  /// Own copies of all that is kept.
  SampleState owned() const;
};

inline const SampleState& state_of(const Sample& sample) { return *Access::state(sample); }
inline Sample make_sample(SampleState state) {
  return Access::make<Sample>(std::make_shared<SampleState>(std::move(state)));
}

/// Throws DataError if no method could use the sample.
void check_sample(const SampleState& sample);

/// Throws DataError if any value is censored. `what` names the work that cannot take them.
void refuse_censored(const SampleState& sample, const std::string& what);

/// Appends values whose positions are given outright, such as the row numbers of a file.
void update_at(Sample& sample, const double* values, std::size_t size, const double* times,
               const std::size_t* positions);
/// Borrows a large array and copies a small one, which is then safe from later changes.
Sample borrow_if_large(const double* values, std::size_t size, const SampleOptions& options,
                       std::shared_ptr<const void> owner);
/// The same data, looked at from the given end.
Sample with_tail(const Sample& sample, Tail tail);

}  // namespace tailwise::detail
