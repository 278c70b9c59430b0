// One method over many k.
#pragma once

#include <cstddef>

#include "models/threshold/along.hpp"
#include "results/tables/rows.hpp"

namespace tailwise::detail {

class PathRows final : public Rows {
 public:
  std::size_t k(std::size_t row) const override { return ks[row]; }
  std::size_t n(std::size_t /*row*/) const override { return top.n; }
  double threshold(std::size_t row) const override;
  std::string message(std::size_t row) const override;
  double read(std::size_t row, const std::function<double(const View&)>& f) const override;
  Fit fit(std::size_t row) const override;

  /// Sets the estimator and the top values from the plan, rho and the list of k.
  void prepare();

  Plan plan;
  double rho = -1;
  KList ks;
  EstimatorPtr estimator;
  Top top{};
  /// Estimate::value by columns; the first is empty where it is gamma.
  std::array<Buffer<double>, 4> values;
  Buffer<double> alpha;  // empty unless it is chosen at each k

 private:
  Estimate estimate(std::size_t row) const;
};

}  // namespace tailwise::detail
