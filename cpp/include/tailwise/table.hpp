// Many estimates as columns: one method over k (a path), or over many series (a batch).
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tailwise/errors.hpp"
#include "tailwise/export.hpp"
#include "tailwise/fit.hpp"
#include "tailwise/pooling.hpp"

namespace tailwise {

class TableChange;

namespace detail {
class Rows;
struct TableConfidenceState;
}  // namespace detail

/// The intervals of every row, each equal to the single fit's. A row without an estimate, or whose
/// bootstrap failed, holds NaN. Nothing is stored: each call does its own work, on threads.
class TAILWISE_API TableConfidence : public Quantities<TableConfidence, std::vector<Interval>> {
 public:
  double level() const;
  std::vector<Interval> gamma() const;
  std::vector<Interval> endpoint() const;
  /// For a parameter that was not fitted, both ends are its value.
  std::vector<Interval> param(const std::string& name) const;
  /// How many of each row's bootstrap draws had no estimate; all, if it gave up.
  std::vector<std::size_t> failed() const;

 private:
  friend struct detail::Access;
  friend class Quantities<TableConfidence, std::vector<Interval>>;
  TableConfidence() = default;
  std::vector<Interval> answer(const detail::Quantity& quantity) const;
  std::shared_ptr<const detail::TableConfidenceState> state_;
};

/// A row without an estimate holds NaN, and its status and message say why.
class TAILWISE_API Table : public Quantities<Table, std::vector<double>> {
 public:
  std::size_t size() const;
  std::vector<std::size_t> k() const;
  std::vector<std::size_t> n() const;
  std::vector<Status> status() const;
  std::vector<double> gamma() const;
  std::vector<double> threshold() const;
  std::vector<double> endpoint() const;
  std::vector<std::string> param_names() const;
  std::vector<double> param(const std::string& name) const;
  std::vector<double> standard_error(const std::string& name) const;
  /// Empty for a row that has an estimate.
  std::string message(std::size_t row) const;
  /// Each row's notes, and how many values it discounted or suspects. Empty or 0 without an
  /// estimate.
  std::vector<std::vector<std::string>> notes() const;
  std::vector<std::size_t> outlier_counts() const;
  std::vector<std::size_t> suspect_counts() const;
  TableConfidence confidence(double level = 0.95, const ConfidenceOptions& options = {}) const;
  /// A batch of each row's Fit::yearly. A row for which that fails has no estimate.
  Table yearly(std::optional<double> per_year = {}) const;
  std::vector<double> covariate_pvalue() const;
  /// A batch of each row's Fit::given. A covariate has one value for all the rows, or one for each.
  Table given(const std::map<std::string, std::vector<double>>& values) const;
  /// Likewise each row's Fit::against. See change.hpp.
  TableChange against(const std::map<std::string, std::vector<double>>& values) const;
  /// Empty unless the batch was pooled.
  std::optional<Pooling> pooling() const;
  /// The whole fit of one row. Throws what `fit` would have thrown.
  Fit row(std::size_t index) const;

 private:
  friend struct detail::Access;
  friend class Quantities<Table, std::vector<double>>;
  Table() = default;
  std::vector<double> answer(const detail::Quantity& quantity) const;
  std::shared_ptr<const detail::Rows> state_;
};

/// The estimate at each k given, or at every usable k. Each equals the single fit at that k.
TAILWISE_API Table path(const Sample& sample, const Method& method,
                        const std::vector<std::size_t>& k = {}, const Execution& execution = {});

/// Fits `count` series. `series(i)` is called once for each, possibly from several threads at
/// a time; if it throws DataError, that row alone gets Status::bad_data.
TAILWISE_API Table fit_many(std::size_t count, const std::function<Sample(std::size_t)>& series,
                            const Method& method = Auto{}, const FitOptions& options = {});
TAILWISE_API Table fit_many(const std::vector<std::vector<double>>& series,
                            const Method& method = Auto{}, const FitOptions& options = {});

}  // namespace tailwise
