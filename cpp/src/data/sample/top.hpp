// The largest values of a sample, in order.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

#include "support/numerics/buffer.hpp"

namespace tailwise::detail {

/// No more values than this are ever written out from counted rows.
constexpr std::size_t kMostRepeated = 10'000'000;
/// Up to here, writing them out is as quick as anything.
constexpr std::size_t kFewRepeated = 1U << 17U;

/// Descending values, each held once however often it occurs.
struct Runs {
  std::vector<double> values;
  /// How many occur, up to and with each.
  std::vector<std::size_t> ends;

  /// It must be no greater than the last.
  void add(double value, std::size_t count);
  std::size_t count(std::size_t run) const { return ends[run] - (run > 0 ? ends[run - 1] : 0); }
  /// Which of them has this rank.
  std::size_t holding(std::size_t rank) const;
};

/// The largest `size` of n values, descending.
struct Top {
  std::shared_ptr<const Buffer<double>> storage;
  /// Null if they are held as runs.
  const double* x;
  std::size_t size;
  std::size_t n;
  /// How many more values can be read past the last.
  std::size_t spare = 0;
  std::shared_ptr<const Runs> runs{};
  /// The rank among those of the first here.
  std::size_t skipped = 0;

  double operator[](std::size_t index) const {
    return __builtin_expect(static_cast<long>(x != nullptr), 1) != 0 ? x[index] : in_runs(index);
  }
  std::size_t count_above(double value) const;
  /// The index of the first value that equals this one, and so how many lie above it.
  std::size_t start_of_ties(std::size_t index) const {
    return x != nullptr && (index == 0 || x[index - 1] > x[index]) ? index
                                                                   : count_above((*this)[index]);
  }
  /// That of the sample's median, or of the last value if they stop short of it.
  std::size_t middle() const { return std::min(size - 1, n / 2); }
  /// The index after the last value that equals this one.
  std::size_t end_of_ties(std::size_t index) const {
    return x != nullptr && (index + 1 == size || x[index + 1] < x[index]) ? index + 1
                                                                          : past_ties(index);
  }
  /// The next index that a loop need visit: ties that are held as a run are passed at once.
  std::size_t after(std::size_t index) const { return runs ? end_of_ties(index) : index + 1; }
  Top first(std::size_t count) const {
    return {storage, x, count, n, spare + size - count, runs, skipped};
  }
  Top without_first(std::size_t count) const {
    return {storage,        runs ? nullptr : x + count, size - count, n - count, spare, runs,
            skipped + count};
  }
  /// Those of them that can be visited one by one, however they are held.
  Top head() const { return runs && size > kFewRepeated ? first(kFewRepeated) : *this; }
  /// These, and then a value that is no greater.
  Top followed_by(double last) const;
  /// Adds those from `from` up to `to`.
  void add_to(Runs& out, std::size_t from, std::size_t to) const;

 private:
  std::size_t past_ties(std::size_t index) const;
  [[gnu::pure]] double in_runs(std::size_t index) const;
};

Top make_top(Buffer<double> descending, std::size_t n);
Top make_top(Runs runs, std::size_t n);

/// Gaps among the top values that no smooth tail would leave.
std::size_t most_outliers(const Top& top);

/// The log of the chance of a false alarm allowed at rank j. Summed over j it is `budget`.
double allowance(double budget, double j);

/// The width of the cell that the tied values from `begin` up to `end` were rounded into. A lesser
/// value must follow them.
double cell_of_ties(const Top& top, std::size_t begin, std::size_t end);

/// Log excesses over `origin`. Tied values are spread over the cell they were rounded into, so
/// that the step to the next cell is not taken for a gap. With a `stride`, one in so many is
/// given, back from the last.
std::vector<double> unrounded_logs(const Top& top, std::size_t count, double origin,
                                   std::size_t stride = 1);

/// Ranks above gaps that may be too wide for chance, the least probable first. In a clean sample
/// there is one with a probability of at most `false_alarms`.
std::vector<std::size_t> suspect_gaps(const Top& top, double false_alarms);

/// How many top values stand apart, beyond a gap that no smooth tail would leave. It needs no fit.
std::size_t count_detached(const Top& top);

}  // namespace tailwise::detail
