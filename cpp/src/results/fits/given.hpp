// What GivenRows and their intervals hold.
#pragma once

#include <functional>

#include "results/fits/fit_state.hpp"
#include "tailwise/given.hpp"

namespace tailwise::detail {

struct GivenState {
  Fit fit;
  std::shared_ptr<const ModelsByRow> models;
  Execution execution{};
  /// For intervals.
  double level = 0;
  ConfidenceOptions options{};
};

/// Each row's own question. A row whose first argument is NaN gets NaN.
using QuantityOfRow = std::function<Quantity(std::size_t row)>;
std::vector<double> answer_each(const GivenRows& rows, const QuantityOfRow& quantity);
std::vector<Interval> answer_each(const GivenConfidence& rows, const QuantityOfRow& quantity);

/// Throws DataError if the fit has no table of covariates.
const ByRow& by_row(const Fit& fit);

}  // namespace tailwise::detail
