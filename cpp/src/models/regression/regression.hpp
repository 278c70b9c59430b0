// Where each row's tail begins, and how wide it is. Three regressions each give an answer, since no
// one form suits all data, and they are weighted by their quantile loss on rows left out:
//  - a smooth quantile, and the GPD scale of the excesses over it;
//  - a centre and a spread;
//  - a centre on a scale like the logarithm, for covariates that multiply.
// A boosted quantile is one more predictor in each. The fit without covariates is a fourth answer.
// Two last regressions let the scale differ under the threshold, and far above it.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "models/regression/additive.hpp"
#include "models/regression/booster.hpp"

namespace tailwise::detail::regression {

/// A row's value as a function of its residual: three straight pieces, of which the middle one runs
/// from the threshold, at 0, to the bend.
struct RowScale {
  /// About a twentieth of the residuals pass it.
  static constexpr double kBend = 0.55;

  double threshold = 0, above = 1, below = 1, beyond = 1;

  double residual(double value) const {
    const double excess = value - threshold;
    if (excess > kBend * above) return kBend + (excess - kBend * above) / beyond;
    return excess / (excess > 0 ? above : below);
  }
  double value(double residual) const {
    if (residual > kBend) return threshold + kBend * above + (residual - kBend) * beyond;
    return threshold + residual * (residual > 0 ? above : below);
  }
};

/// Standard errors: of the threshold, in units of `above`, and of the log of that scale.
struct RowError {
  double shift = 0, scale = 0;
};

/// The share of rows above the threshold, unless most values are tied, as claims are at zero. The
/// threshold must then lie among the others.
constexpr double kUsualShare = 0.2;
double share_above_threshold(const Numbers& values);

class Regression {
 public:
  /// Empty if the covariates do not help.
  static std::optional<Regression> fit(std::vector<Predictor> predictors, BinnedRows rows,
                                       const Folds& folds, const Numbers& values,
                                       const Execution& execution);

  std::vector<RowScale> predict(BinnedRows rows, std::size_t fold) const;
  /// From the jackknife over the folds, and from how far the answers differ.
  std::vector<RowError> errors(const BinnedRows& rows) const;
  /// The share of the rows that pass their threshold. A tenth of them pass it by its scale.
  double share() const { return share_; }

  template <class Io>
  void describe(Io& io, const std::vector<Predictor>& predictors) {
    io(origin_, unit_, share_, largest_, low_, log_unit_, log_near_, log_far_, spread_unit_,
       far_trust_);
    require_intact(unit_ > 0 && share_ > 0 && share_ < 1);
    booster_.describe(io, predictors);
    std::vector<std::size_t> bins;
    for (const Predictor& one : predictors) bins.push_back(one.bins());
    for (Knots& knots : knots_) {
      regression::describe(io, knots);
      bins.push_back(knots.bins());
    }
    const auto readable = bins.begin() + static_cast<std::ptrdiff_t>(predictors.size()) + 1;
    for (std::size_t i = 0; i < kStages; ++i) {
      const auto more = static_cast<std::ptrdiff_t>(std::min<std::size_t>(i, kPredictors - 1));
      stages_[i].describe(io, {bins.begin(), readable + more});
    }
    for (Answer& one : answers_) io(one.weight, one.near, one.far, one.least, one.most);
  }

 private:
  /// In the order in which they are fitted.
  enum Stage : std::uint8_t {
    quantile,
    log_centre,
    excess,
    spread,
    centre,
    log_excess,
    far_excess,
    deficit,
    kStages
  };
  /// The booster's prediction and those of the first two stages are predictors for later ones.
  static constexpr std::size_t kPredictors = 3;
  static constexpr std::size_t kAnswers = 4;
  using Predictions = std::array<Numbers, kStages>;

  struct Answer {
    double weight = 0;
    /// The quantiles of its residuals that are passed by `share_` of them, and by a tenth of that.
    double near = 0, far = 1;
    /// Its scale is held between these.
    double least = 0, most = kInfinity;
  };
  struct Located {
    Numbers location, scale;
  };
  using Locations = std::array<Located, kAnswers>;
  class Fitter;

  Predictions predictions(BinnedRows rows, std::size_t fold) const;
  Numbers from_log_scale(Numbers logs, double shift) const;
  Numbers spreads(Numbers logs) const;
  /// The threshold and the scale that a centre on the logarithmic scale implies.
  Located multiplied(Numbers logs) const;
  Locations located(const Predictions& from) const;
  /// Of the values as they are scaled for the regressions.
  std::vector<RowScale> blended(const Locations& all) const;

  /// The regressions see (value - origin) / unit.
  double origin_ = 0, unit_ = 1;
  double share_ = 0;
  /// The third largest, which a gross value or two do not move.
  double largest_ = 0;
  /// The logarithmic scale is asinh((value - low) / unit). Then two quantiles of its residuals.
  double low_ = 0, log_unit_ = 1, log_near_ = 0, log_far_ = 1;
  double spread_unit_ = 1;
  /// How far the scale beyond the bend follows its regression, from 0 to 1.
  double far_trust_ = 0;
  Booster booster_;
  std::array<Knots, kPredictors> knots_;
  std::array<Additive, kStages> stages_;
  std::array<Answer, kAnswers> answers_;
};

}  // namespace tailwise::detail::regression
