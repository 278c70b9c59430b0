// A column of numbers, reduced to the order statistics that tail estimation needs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tailwise/export.hpp"

namespace tailwise {

namespace detail {
struct SampleState;
}  // namespace detail

enum class Tail : std::uint8_t { upper, lower };
enum class NanPolicy : std::uint8_t { raise, omit };

struct SampleOptions {
  /// Hold only this many of the most extreme values, and the exact count. 0 holds them all.
  std::size_t keep = 0;
  Tail tail = Tail::upper;
  NanPolicy nan_policy = NanPolicy::raise;
};

/// Copies are cheap and independent. Const calls may run on many threads at once.
/// Sorting happens on demand, goes only as deep as is asked for, and is remembered.
class TAILWISE_API Sample {
 public:
  Sample() : Sample(SampleOptions{}) {}
  explicit Sample(const SampleOptions& options);
  /// `times`, if given, holds one time for each value, in days since 1970-01-01.
  Sample(const double* values, std::size_t size, const SampleOptions& options = {},
         const double* times = nullptr);
  Sample(const std::vector<double>& values,  // NOLINT(*-explicit-*): accepted wherever data are
         const SampleOptions& options = {});

  /// Reads a large array in place. It must outlive the sample and every result made from it,
  /// which `owner` can see to. Reading it again after it changed throws DataError.
  static Sample borrow(const double* values, std::size_t size, const SampleOptions& options = {},
                       std::shared_ptr<const void> owner = nullptr);

  /// Appends values. A refused chunk leaves the sample as it was.
  void update(const double* values, std::size_t size, const double* times = nullptr);
  void update(const std::vector<double>& values) { update(values.data(), values.size()); }
  /// Appends another sample; its positions follow this one's.
  void merge(const Sample& other);

  /// How many values were seen, missing ones aside.
  std::size_t n() const;
  /// How many missing values were omitted.
  std::size_t omitted() const;
  /// How many order statistics can be asked for.
  std::size_t kept() const;
  const SampleOptions& options() const;
  /// Observations per year of time observed, if that is stated or follows from the values' times.
  /// With thresholds it counts all that pass the lowest, whether or not they were reported.
  std::optional<double> per_year() const;
  /// States the time observed.
  void set_years(double years);
  /// Marks the values that are only lower bounds, with a mark for each value held. The sample, and
  /// any that it is merged into, then holds all of its values whatever its `keep`.
  void set_censored(const std::vector<bool>& marks);
  /// Each row is here only because its value passed this threshold. All values are then held, as
  /// they are with marks. Auto, Hill and GPD by likelihood allow for those that went unreported.
  void set_reported_above(const std::vector<double>& thresholds);
  /// Each row stands for this many values: a whole number, which may be 0. Every answer is that of
  /// the repeated rows, but positions go on counting rows. For a stream, count each chunk as a
  /// sample of its own without `keep`, and merge it.
  void set_counts(const std::vector<double>& counts);
  /// Gives the sample a covariate of its own, for a batch whose covariates differ by series.
  void set_covariate(const std::string& name, const std::vector<double>& values);
  /// How many are marked, or lie in an open bucket at the end of a histogram.
  std::size_t censored() const;
  /// The `count` most extreme values, the most extreme first, in the caller's sign.
  std::vector<double> top(std::size_t count) const;
  /// Where those values stood in the input, counting missing values too.
  std::vector<std::size_t> positions(std::size_t count) const;

 private:
  friend struct detail::Access;
  std::shared_ptr<detail::SampleState> state_;
};

}  // namespace tailwise
