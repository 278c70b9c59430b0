// What a Sample holds. Inside the library a lower tail is mirrored, so extreme always means large.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/access.hpp"
#include "calendar/period.hpp"
#include "sample/extremes.hpp"
#include "sample/row_columns.hpp"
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

/// What was read, and what was done to it on the way.
struct Origin {
  std::optional<std::string> column{};
  /// Whether labels are the rows of a file.
  bool rows = false;
  std::vector<std::string> remarks{};
};

/// Among block maxima: the years in which a list of events has none.
struct Quiet {
  /// In order.
  std::vector<long long> years{};
  /// What they are taken to have stayed under, facing up: the least event on the list.
  double level = 0;
};

struct SampleState : RowColumns {
  SampleOptions options;
  std::size_t n = 0;
  std::size_t omitted = 0;

  /// In input order and the caller's sign, with NaN where a value is omitted.
  Buffer<double> values;
  /// How many of them are not NaN.
  std::size_t present = 0;
  /// Once values have been let go: at least `keep` of those held are this extreme.
  double floor = -kInfinity;
  /// How many values that are present have a mark of 1.
  std::size_t censored = 0;
  Period period;
  /// The values are cluster peaks, and last the threshold they were cut at.
  bool declustered = false;
  Quiet quiet;
  /// Null if there is nothing to say.
  std::shared_ptr<const Origin> origin;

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
  /// How many rows there were, with or without a value.
  std::size_t seen() const { return n + omitted; }
  /// The time that durations are measured on.
  double clock(std::size_t row) const {
    return period.calendar.of_dates() ? local(row) : times[row];
  }
  /// The time that the caller is shown.
  double shown_time(std::size_t row) const {
    return period.calendar.day != 1 ? local(row) : clock(row);
  }
  /// What a label is called.
  const char* place() const { return origin && origin->rows ? "row" : "position"; }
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
  // Every window, block, group and declustering is derived by one of these two.
  /// The same sample, holding only these of its rows.
  SampleState subset(const Buffer<std::size_t>& rows) const;
  /// These rows as a sample of their own, with their share of a stated period.
  SampleState part(const Buffer<std::size_t>& rows) const;
  /// Own copies of all that is kept.
  SampleState owned() const;
  /// Sets the counts from the rows held, which are all that there were.
  void count_rows();
  void add_remark(std::string remark);
};

inline const SampleState& state_of(const Sample& sample) { return *Access::state(sample); }
inline Sample make_sample(SampleState state) {
  return Access::make<Sample>(std::make_shared<SampleState>(std::move(state)));
}

/// Throws DataError if no method could use the sample.
void check_sample(const SampleState& sample);

/// Throws DataError if any value is censored. `what` names the work that cannot take them.
void refuse_censored(const SampleState& sample, const std::string& what);

/// Borrows a large array and copies a small one, which is then safe from later changes.
Sample borrow_if_large(const double* values, std::size_t size, const SampleOptions& options,
                       std::shared_ptr<const void> owner);
/// The same data, looked at from the given end.
Sample with_tail(const Sample& sample, Tail tail);
/// The same, with the time observed stated.
Sample with_period(Sample sample, const Stated& stated);
/// All that was skipped or assumed in making it.
std::vector<std::string> remarks_on(const SampleState& sample);

}  // namespace tailwise::detail
