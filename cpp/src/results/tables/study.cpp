#include <algorithm>

#include "plan/description.hpp"
#include "results/tables/batch.hpp"
#include "support/numerics/parallel.hpp"
#include "support/numerics/special.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// One estimate for each k; NaN where there is none, as when k is too deep for this sample.
std::vector<double> estimates(const StudyDesign& design, const Method& method, const Sample& sample,
                              const Execution& execution) {
  const auto read = [&](const Table& table) {
    return design.p ? table.isf(*design.p) : table.param(design.parameter);
  };
  const auto single = [&](std::optional<std::size_t> k) {
    const auto series = [&](std::size_t /*row*/) { return sample; };
    return read(fit_many(1, series, method, {k, {}, Rule::standard, design.p, execution}))[0];
  };
  if (design.k.empty()) return {single({})};
  const EstimatorPtr estimator = make_estimator(method);
  const std::size_t deepest = *std::max_element(design.k.begin(), design.k.end());
  if (estimator && deepest < sample.n() && sample.top(deepest + 1).back() > 0) {
    return read(path(sample, method, design.k, execution));
  }
  std::vector<double> found;
  found.reserve(design.k.size());
  for (const std::size_t k : design.k) found.push_back(single(k));
  return found;
}

}  // namespace

std::vector<StudyRow> study(const StudyDesign& design, const Method& method,
                            const Execution& execution) {
  for (const std::size_t k : design.k) {
    require(k >= 1 && k < design.n, "k must be from 1 to n - 1 = ", design.n - 1, ", not ", k, ".");
  }
  std::vector<std::vector<double>> found(design.count);
  parallel_for(design.count, execution, [&](std::size_t i, const Checkpoint& checkpoint) {
    const Sample sample = Sample::borrow(design.samples + i * design.n, design.n);
    found[i] = estimates(design, method, sample, nested(checkpoint));
  });

  std::vector<StudyRow> rows(std::max<std::size_t>(design.k.size(), 1));
  for (std::size_t row = 0; row < rows.size(); ++row) {
    std::vector<double> values;
    double sum = 0;
    double squares = 0;
    for (const std::vector<double>& one : found) {
      const double error = design.p ? std::log(one[row] / design.truth) : one[row] - design.truth;
      if (std::isnan(design.p ? error : one[row])) continue;
      values.push_back(one[row]);
      sum += error;
      squares += error * error;
    }
    std::sort(values.begin(), values.end());
    const std::size_t size = values.size();
    const auto count = static_cast<double>(size);
    rows[row] = {size == 0 ? kNaN : values[(size - 1) / 2] / 2 + values[size / 2] / 2, sum / count,
                 squares / count, design.count - size};
  }
  return rows;
}

}  // namespace tailwise::detail
