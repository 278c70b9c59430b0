// What a Table holds.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "inference/fit_state.hpp"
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

  Method method;
  /// For the columns that are computed when they are asked for.
  unsigned threads = 1;
  Buffer<Status> status;
  Buffer<double> gamma;
};

inline const Rows& rows_of(const Table& table) { return *Access::state(table); }

}  // namespace tailwise::detail
