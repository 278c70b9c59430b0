// What a treaty pays of a year's total in its layer, and what that costs (Sundt, 1991).
#pragma once

#include <algorithm>
#include <functional>

#include "results/total/compound.hpp"
#include "tailwise/total.hpp"

namespace tailwise::detail {

/// Something to be worked out from the law of the total in the layer.
struct TotalQuestion {
  std::function<double(Compound&)> answer;
  /// The fewest cells that can be believed.
  std::size_t cells;
  /// A probability jumps at an atom, so it need not settle as the cells grow.
  bool is_probability = false;
};

/// It must outlive its questions.
class Treaty {
 public:
  /// Throws DataError for terms that make no sense.
  explicit Treaty(const TotalOptions& options);

  double paid(double total) const { return std::clamp(total - deductible_, 0.0, cover_); }
  TotalQuestion mean() const;
  TotalQuestion premium() const;
  /// Throws DataError for a bad argument. A return period is answered as its probability.
  TotalQuestion question(const Quantity& quantity) const;

 private:
  /// The mean of what is paid beyond an amount, up to a limit.
  double paid_beyond(Compound& total, double amount, double limit) const;

  double limit_, deductible_;
  std::vector<double> prices_;
  /// The most that a year pays.
  double cover_;
};

}  // namespace tailwise::detail
