// What a Table holds.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "models/kinds.hpp"
#include "results/fits/fit_state.hpp"
#include "support/numerics/parallel.hpp"
#include "tailwise/table.hpp"

namespace tailwise::detail {

class Rows {
 public:
  virtual ~Rows() = default;

  virtual std::size_t k(std::size_t row) const = 0;
  virtual std::size_t n(std::size_t row) const = 0;
  virtual double threshold(std::size_t row) const = 0;
  virtual std::string message(std::size_t row) const = 0;
  /// These two are for rows whose status is ok. The first spares the cost of making a Fit.
  virtual double read(std::size_t row, const std::function<double(const View&)>& f) const = 0;
  virtual Fit fit(std::size_t row) const = 0;
  /// These two may spare more, for a reader that needs nothing of the sample but its values.
  virtual double skim(std::size_t row, const std::function<double(const View&)>& f) const {
    return read(row, f);
  }
  /// With `rated` it needs the sample's rate too.
  virtual double levels(std::size_t row, bool /*rated*/,
                        const std::function<double(const Levels&)>& f) const {
    return read(row, [&](const View& view) { return f(view); });
  }

  /// Those that each fit has.
  std::vector<ParameterName> parameters() const;

  Method method;
  /// Their names.
  Covariates covariates;
  std::optional<Pooling> pooling;
  /// Whether each fit has a volatility filter.
  bool filtered = false;
  /// For the columns that are computed when they are asked for.
  unsigned threads = 1;
  Buffer<Status> status;
  Buffer<double> gamma;
};

/// Calls visit(row) for each row that has an estimate, on threads, `run` rows at a time.
void each_estimate(const Rows& rows, const Execution& execution, std::size_t run,
                   const std::function<void(std::size_t, const Checkpoint&)>& visit);

/// The index of a parameter among the table's. Throws DataError if it has none of that name.
std::size_t index_of(const Table& table, const std::string& name);

/// The answers to each of the quantities, row by row.
std::vector<double> answers(const Table& table, const std::vector<Quantity>& quantities);
std::vector<Interval> answers(const TableConfidence& confidence,
                              const std::vector<Quantity>& quantities);

inline const Rows& rows_of(const Table& table) { return *Access::state(table); }

}  // namespace tailwise::detail
