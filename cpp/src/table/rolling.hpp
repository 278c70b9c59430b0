// One method over moving windows. A window is made from the series only when it is asked for.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "table/rows.hpp"
#include "tailwise/rolling.hpp"

namespace tailwise::detail {

class RollingRows final : public Rows {
 public:
  /// Shared by the windows that have the same top values.
  struct Outcome {
    Status status = Status::ok;
    /// Null if there is no estimate.
    ModelPtr model{};
    /// The fit's explanation, or why there is none.
    std::string words{};
  };

  std::size_t k(std::size_t row) const override;
  std::size_t n(std::size_t row) const override {
    return present[ends[row]] - present[begins[row]];
  }
  double threshold(std::size_t row) const override;
  std::string message(std::size_t row) const override { return outcomes[row]->words; }
  double read(std::size_t row, const std::function<double(const View&)>& f) const override;
  Fit fit(std::size_t row) const override;

  /// Lays the windows out over the series, and makes room for their outcomes.
  void prepare();
  Request request_of(std::size_t row) const;
  void set(std::size_t row, const std::shared_ptr<const Outcome>& outcome);

  /// Its sample is the whole series, in time order.
  Request request;
  Window window{};
  /// Indices into the series.
  std::vector<std::size_t> begins, ends;
  std::vector<std::shared_ptr<const Outcome>> outcomes;

 private:
  /// How many values are not missing before each index.
  std::vector<std::size_t> present;
};

}  // namespace tailwise::detail
