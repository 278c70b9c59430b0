// One method over many series.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "results/tables/rows.hpp"

namespace tailwise::detail {

class BatchRows final : public Rows {
 public:
  struct Entry {
    std::optional<Fit> fit;
    std::size_t n = 0;
    std::string message;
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

  std::vector<Entry> entries;
};

/// The rows of some batches of one method, in the order given by their places in the whole.
Table gather_batches(const std::vector<Table>& batches, const std::vector<std::size_t>& order);

/// The same batch, each fit holding only as much of its series as it needs.
Table without_bodies(const Table& batch);

}  // namespace tailwise::detail
