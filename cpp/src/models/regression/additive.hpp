// An additive model, fitted by ridge regression with any loss. Each group of terms has a prior
// variance, which the marginal likelihood chooses (MacKay 1992), so there is nothing to tune, and a
// predictor that does nothing is shrunk away. Pairs of predictors join if a score test asks for
// them.
#pragma once

#include <functional>
#include <vector>

#include "models/regression/basis.hpp"
#include "models/regression/folds.hpp"
#include "support/numerics/symmetric.hpp"
#include "tailwise/execution.hpp"

namespace tailwise::detail::regression {

/// The terms on some rows, and their weighted Gram matrix in each fold. The first is a constant.
class DesignMatrix {
 public:
  /// The rows must outlive it, and may gain predictors. No weights stand for 1 each.
  DesignMatrix(const BinnedRows& rows, const Folds& folds, Numbers weights,
               const Execution& execution);
  void extend(const std::vector<Basis>& more);

  const BinnedRows& rows() const { return *rows_; }
  const Folds& folds() const { return folds_; }
  const std::vector<Basis>& bases() const { return bases_; }
  const Symmetric& gram(std::size_t fold) const { return grams_[fold]; }
  std::size_t width() const { return width_; }
  std::size_t size() const { return folds_.back().end; }
  /// The matrix times the coefficients; and its transpose times the values, over some rows.
  Numbers times(const Numbers& coefficients) const;
  Numbers transpose_times(const Numbers& values, std::size_t begin, std::size_t end) const;

 private:
  const BinnedRows* rows_;
  Folds folds_;
  Numbers weights_;
  Execution execution_;
  std::vector<Basis> bases_;
  std::size_t width_ = 1;
  std::array<Symmetric, kFolds> grams_;
};

struct Loss {
  /// Turns each row's prediction into the slope of its log likelihood, which must be bounded.
  /// Once the fit has `settled` near its answer, the slope may fall to 0 for a gross value.
  std::function<void(Numbers&, bool settled)> score;
  /// The expected curvature, for a row of weight 1.
  double information;
  /// How large the effects may be expected to be, squared.
  double variance = 1;
};

struct Additive {
  struct Effect {
    Lookup lookup;
    /// For each fold left out and then for none: its value at the start of each bin, and a zero.
    Numbers table;
  };
  std::vector<Effect> effects;
  Numbers constants = Numbers(kFolds + 1);
  /// No prediction goes much past those of the rows that were fitted.
  double least = 0, most = 0;

  /// The fit without a fold is one step of Fisher scoring from the whole one.
  static Additive fit(DesignMatrix design, const Loss& loss, std::size_t most_pairs);
  /// Writes the span's part of `out`.
  void predict(const BinnedRows& rows, Span span, Numbers& out) const;

  /// `bins` are those of the predictors that it may read.
  template <class Io>
  void describe(Io& io, const std::vector<std::size_t>& bins) {
    io(constants, least, most);
    require_intact(constants.size() == kFolds + 1 && least <= most);
    io.each(effects, [&](Effect& effect) {
      Lookup& s = effect.lookup;
      io(s.predictor, s.other, s.coarse, s.other_coarse, effect.table);
      require_intact(s.predictor < bins.size() && s.other < bins.size());
      const auto fits = [](const std::vector<std::uint8_t>& coarse, std::size_t size) {
        return coarse.size() == size &&
               *std::max_element(coarse.begin(), coarse.end()) < Lookup::kCoarse;
      };
      require_intact(!s.is_pair() ||
                     (fits(s.coarse, bins[s.predictor]) && fits(s.other_coarse, bins[s.other])));
      const std::size_t own = s.is_pair() ? Lookup::kCoarse * Lookup::kCoarse : bins[s.predictor];
      require_intact(effect.table.size() == (kFolds + 1) * (own + 1));
    });
  }
};

}  // namespace tailwise::detail::regression
