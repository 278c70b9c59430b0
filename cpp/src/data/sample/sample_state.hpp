// What a Sample holds. Inside the library a lower tail is mirrored, so extreme always means large.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "data/calendar/period.hpp"
#include "data/calendar/seasons.hpp"
#include "data/sample/extremes.hpp"
#include "data/sample/histogram.hpp"
#include "data/sample/row_columns.hpp"
#include "data/sample/top.hpp"
#include "support/access.hpp"
#include "tailwise/sample.hpp"

namespace tailwise::detail {

/// Something worked out from a sample. A copy starts without it.
template <class Value>
class Cached {
 public:
  Cached() = default;
  Cached(const Cached& /*other*/) {}
  Cached& operator=(const Cached&) = delete;
  std::shared_ptr<const Value> get() const {
    return locked([&] { return value_; });
  }
  void set(std::shared_ptr<const Value> value) const {
    locked([&] { value_.swap(value); });
  }
  /// Unless another thread has, so that what it holds stays valid for good.
  void set_once(std::shared_ptr<const Value> value) const {
    locked([&] { value_.swap(value_ ? value_ : value); });
  }

 private:
  // std::atomic_load would share a few locks among all samples, and threads would fight over them.
  template <class Step>
  auto locked(const Step& step) const {
    while (busy_.exchange(true, std::memory_order_acquire)) std::this_thread::yield();
    const auto release = [](std::atomic<bool>* busy) {
      busy->store(false, std::memory_order_release);
    };
    const std::unique_ptr<std::atomic<bool>, decltype(release)> held(&busy_, release);
    return step();
  }

  mutable std::shared_ptr<const Value> value_;
  mutable std::atomic<bool> busy_{false};
};

struct CountedOrder;
struct Dependence;
struct Peaks;
class Survival;

/// What was read, and what was done to it on the way.
struct Origin {
  std::optional<std::string> column{};
  /// Whether labels are the rows of a file.
  bool rows = false;
  std::vector<std::string> remarks{};
  /// What a file's dates show of its order, if the sample was not given them: whether the rows run
  /// backwards, and a note for any work that needs them to be one series.
  bool newest_first = false;
  std::string note_on_order{};
};

/// Among block maxima: the years in which a list of events has none.
struct Quiet {
  /// In order.
  std::vector<long long> years{};
  /// What they are taken to have stayed under, facing up: the least event on the list.
  double level = 0;
};

/// How the rows' own thresholds lie beside their values.
struct Reporting {
  double lowest = kInfinity;
  double highest = -kInfinity;
  double least_value = kInfinity;
  /// Of the values, and how many there are.
  double sum = 0, rows = 0;

  void absorb(const Reporting& other) {
    lowest = std::min(lowest, other.lowest);
    highest = std::max(highest, other.highest);
    least_value = std::min(least_value, other.least_value);
    sum += other.sum;
    rows += other.rows;
  }
  /// Whether the values reach down to a threshold. One that is half as far again from their mean as
  /// the least of them has hidden next to nothing.
  bool cuts_in() const { return least_value - highest <= (sum / rows - least_value) / 2; }
};

struct SampleState : RowColumns {
  SampleState() = default;
  SampleState(const SampleState&) = default;
  SampleState(SampleState&&) = default;
  /// Not inline, or the bindings' copy would serve for all. That visits every value it frees.
  ~SampleState();

  SampleOptions options;
  std::size_t n = 0;
  std::size_t omitted = 0;
  /// How many more values were seen than rows were given. Counts of 0 can make it negative.
  long long surplus = 0;
  /// Whether its rows came with counts, though they may have been written out since.
  bool had_counts = false;

  /// In input order and the caller's sign, with NaN where a value is omitted.
  Buffer<double> values;
  /// How many of them are not NaN.
  std::size_t present = 0;
  /// Once values have been let go: at least `keep` of those held are this extreme.
  double floor = -kInfinity;
  /// How many values that are present have a mark of 1.
  std::size_t censored = 0;
  Reporting reporting;
  Period period;
  /// Of dated values. Null while all are held and none is missing.
  std::shared_ptr<const Seasons> seasons;
  /// The values are cluster peaks, and last the threshold they were cut at.
  bool declustered = false;
  Quiet quiet;
  /// Set if the rows are the buckets of a histogram. It has the caller's sign.
  std::shared_ptr<const Histogram> histogram;
  /// Null if there is nothing to say.
  std::shared_ptr<const Origin> origin;

  /// Stands in for `values` if set.
  std::optional<Column> borrowed;
  std::shared_ptr<const void> owner;
  /// The deepest sort so far.
  Cached<Buffer<double>> sorted;
  Cached<CountedOrder> order;
  Cached<Dependence> dependence;
  Cached<Peaks> peaks;
  Cached<Survival> survival;

  double sign() const { return options.tail == Tail::upper ? 1 : -1; }
  std::size_t kept() const { return options.keep == 0 || n < options.keep ? n : options.keep; }
  /// How many values there were, the missing ones included.
  std::size_t seen() const { return n + omitted; }
  std::size_t rows_given() const { return seen() - static_cast<std::size_t>(surplus); }
  bool is_counted() const { return !counts.empty(); }
  /// How many values the rows that are present stand for.
  std::size_t held() const;
  /// Whether some value would have gone unreported under another row's threshold.
  bool hides_some() const {
    return reporting.highest > reporting.lowest && reporting.highest >= reporting.least_value;
  }
  /// Whether the values cannot be taken as they stand, and need the product-limit estimate.
  bool is_partial() const { return censored > 0 || hides_some(); }
  /// The same as `seasons`, but from the rows held if that is null.
  Seasons seasons_seen() const;
  /// Of the rows, the share that lies in no season in which the values are always missing.
  double share_in_season() const { return seasons ? seasons->share_observed(seen()) : 1; }
  /// Of the values that were reported.
  std::optional<double> rows_a_year() const;
  /// The time that durations are measured on.
  double clock(std::size_t row) const {
    return period.calendar.of_dates() ? local(row) : times[row];
  }
  /// The time that the caller is shown.
  double shown_time(std::size_t row) const {
    return period.calendar.day != 1 ? local(row) : clock(row);
  }
  /// What a label is called.
  const char* label_word() const {
    return histogram ? "bucket" : origin && origin->rows ? "row" : "position";
  }
  std::size_t block_count() const;
  /// Whether some block gave more than its maximum.
  bool has_runners_up() const { return !years.empty() && block_count() < years.size(); }
  Column column() const {
    return borrowed ? *borrowed : Column{values.data(), values.size(), present, sign()};
  }

  /// Throws DataError if fewer were kept.
  Top top(std::size_t count, const Execution& execution = {1}) const;
  /// The same, but it may hold them as runs, and so has no limit for counted rows.
  Top ranked(std::size_t count, const Execution& execution = {1}) const;
  double value_at(std::size_t rank) const { return ranked(rank + 1)[rank]; }
  /// The most that the value of this rank is known to reach: in a bucket, its lower edge.
  double reached_at(std::size_t rank) const;
  /// The histogram, facing up.
  Histogram buckets() const { return sign() > 0 ? *histogram : histogram->mirrored(); }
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
  /// That part of it which sets `reporting`.
  void read_thresholds();
  void add_remark(std::string remark);
};

inline const SampleState& state_of(const Sample& sample) { return *Access::state(sample); }
inline Sample make_sample(SampleState state) {
  return Access::make<Sample>(std::make_shared<SampleState>(std::move(state)));
}

/// Throws DataError if no method could use the sample.
void check_sample(const SampleState& sample);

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
