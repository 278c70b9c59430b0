// Gradient-boosted trees for one quantile (Friedman 2001), on binned predictors. They find the
// steps and interactions that smooth terms miss. Only the sign of a residual shapes a tree, so a
// gross value has no more say than any other.
#pragma once

#include <cstdint>
#include <vector>

#include "models/regression/features.hpp"
#include "models/regression/folds.hpp"
#include "support/kernels/kernels.hpp"
#include "tailwise/execution.hpp"

namespace tailwise::detail::regression {

/// One ensemble is grown for each two folds, without their rows. They stop when those rows gain no
/// more, and a new row gets their mean.
class Booster {
 public:
  static constexpr std::size_t kEnsembles = kFolds / 2;
  static constexpr std::size_t kLeaves = kTreeLeaves;

  /// For the level that `y` passes with this probability.
  static Booster fit(const std::vector<Predictor>& predictors, const BinnedRows& rows,
                     const Folds& folds, const Numbers& y, double probability,
                     const Execution& execution);

  /// Writes the span's part of `out`.
  void predict(const BinnedRows& rows, Span span, Numbers& out) const;

  template <class Io>
  void describe(Io& io, const std::vector<Predictor>& predictors) {
    io(leaves_);
    io.each(open_, [&](std::vector<std::uint8_t>& one) { io(one); });
    require_intact(leaves_.size() % (kEnsembles * kTreesAtOnce * kLeaves) == 0 &&
                   open_.size() == predictors.size());
    for (std::size_t j = 0; j < open_.size(); ++j)
      require_intact(open_[j].size() == predictors[j].bins() * trees());
  }

 private:
  std::size_t trees() const { return leaves_.size() / kLeaves; }

  /// The trees of each ensemble in turn, as the kernel takes them.
  std::vector<float> leaves_;
  /// By predictor, bin and tree: a bit for each leaf that such a row can be in. One is left when
  /// all of a row's predictors have had their say (Lucchese and others 2015).
  std::vector<std::vector<std::uint8_t>> open_;
};

}  // namespace tailwise::detail::regression
