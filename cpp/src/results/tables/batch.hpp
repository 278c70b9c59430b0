// One method over many series.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "adapters/pooled/pool.hpp"
#include "results/tables/rows.hpp"
#include "tailwise/execution.hpp"
#include "tailwise/methods.hpp"

namespace tailwise::detail {

class BatchRows final : public Rows {
 public:
  struct Entry {
    std::optional<Fit> fit;
    std::size_t n = 0;
    std::string message;
    bool refused = false;
  };

  std::size_t k(std::size_t row) const override;
  std::size_t n(std::size_t row) const override { return entries[row].n; }
  double threshold(std::size_t row) const override;
  std::string message(std::size_t row) const override { return entries[row].message; }
  double read(std::size_t row, const std::function<double(const View&)>& f) const override;
  Fit fit(std::size_t row) const override;

  void resize(std::size_t count);
  void set(std::size_t row, const Fit& fit);
  void fail(std::size_t row, Status why, const std::string& message);
  /// Sets the row to what `make` gives, or fails it with what `make` throws.
  void attempt(std::size_t row, const std::function<Fit()>& make);

  /// A refusal is the caller's to mend, and must not pass for so many bad series. This throws it,
  /// unless some row has an estimate.
  void raise_refusal() const;

  std::vector<Entry> entries;
};

/// The rows of some batches of one method, in the order given by their indices in the whole.
Table gather_batches(const std::vector<Table>& batches, const std::vector<std::size_t>& order);

/// The same batch, each fit holding only as much of its series as it needs.
Table without_bodies(const Table& batch);

/// For each covariate, one value for all the rows or one for each.
using ValuesByRow = std::map<std::string, std::vector<double>>;
/// Throws DataError unless they suit the batch. `all` is whether every covariate must have some.
void check_given(const Table& table, const ValuesByRow& values, bool all);
std::map<std::string, double> values_of_row(const ValuesByRow& values, std::size_t row);

/// fit_many. Pooling comes in steps, so that the series need not all be in one place.
struct Many {
  std::size_t count;
  std::function<Sample(std::size_t)> series;
  Method method;
  FitOptions options;
  Tuning tuning{};
};

/// A series that has no estimate adds an empty likelihood.
RegionalData regional_data(const Many& many);
/// Each on its own if `pool` is null. Otherwise that has an entry for each.
Table fit_batch(const Many& many, const Pool* pool);
/// Pooled if the options say so.
Table fit_all(const Many& many);

/// The summary of a simulation study: one method over a list of k, on many samples of one law.
struct StudyDesign {
  const double* samples;  // `count` rows of n values
  std::size_t count, n;
  /// Empty lets each fit choose, and gives one row.
  std::vector<std::size_t> k;
  /// The level at p if set, whose errors are log ratios. Otherwise the parameter.
  std::optional<double> p;
  std::string parameter;
  double truth;
};

/// Over the samples that had an estimate.
struct StudyRow {
  double median, bias, mse;
  std::size_t failed;
};

std::vector<StudyRow> study(const StudyDesign& design, const Method& method,
                            const Execution& execution);

}  // namespace tailwise::detail
