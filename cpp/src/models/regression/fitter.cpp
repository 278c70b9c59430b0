// Fits a Regression, stage by stage. Each reads only predictions that left their row out.
#include <algorithm>
#include <numeric>

#include "models/regression/losses.hpp"
#include "models/regression/regression.hpp"

namespace tailwise::detail::regression {
namespace {

// These were chosen on the tables of bench/models/row_levels.py that are not held out.
/// Of the rows above the threshold, the share above the boosted quantile.
constexpr double kBoostedShare = 0.6;
/// In units of the mean excess, and of the mean distance from the centre.
constexpr double kSmoothing = 0.18;
constexpr double kLeastSize = 0.05;
constexpr std::size_t kFewestExcesses = 8;
constexpr std::size_t kMostPairs = 4;
constexpr std::size_t kFrequenciesOfPrediction = 4;
/// A prediction becomes a predictor if its link with the values passes so many standard errors.
constexpr double kPredictorGate = 3;
/// The covariates count once they save kGate + kGateSlope * log(predictors) standard errors of
/// loss, and in full one further. Covariates that are noise get past that in about 1% of samples.
constexpr double kGate = 0.8;
constexpr double kGateSlope = 0.45;
/// Beyond 1,000 rows the gate rises with their logarithm, since what just passes it shrinks to
/// nothing.
constexpr double kGateGrowth = 0.25;
constexpr double kFarGate = 2;
constexpr double kLeastTrust = 0.2;

/// The median distance past the level, of the values that pass it. 0 if few do.
double median_excess(const Numbers& values, double level) {
  Numbers excesses;
  for (const double x : values) {
    if (x > level) excesses.push_back(x - level);
  }
  return excesses.size() < kFewestExcesses / 2 ? 0 : quantile_of(std::move(excesses), 0.5);
}

}  // namespace

double share_above_threshold(const Numbers& values) {
  const double median = quantile_of(values, 0.5);
  const auto above =
      std::count_if(values.begin(), values.end(), [&](double x) { return x > median; });
  return std::min(kUsualShare,
                  0.6 * static_cast<double>(above) / static_cast<double>(values.size()));
}

class Regression::Fitter {
 public:
  Fitter(std::vector<Predictor> predictors, BinnedRows rows, const Folds& folds,
         const Execution& execution)
      : predictors_(std::move(predictors)),
        rows_(std::move(rows)),
        folds_(folds),
        execution_(execution) {}

  std::optional<Regression> fit(const Numbers& values) {
    if (!standardise(values)) return std::nullopt;
    common_ = bases_of(predictors_, rows_);
    boost();
    DesignMatrix plain(rows_, folds_, {}, execution_);
    plain.extend(common_);
    fit_quantile(plain);
    fit_log_centre(plain);
    if (!fit_excesses(excess, {found_[quantile], Numbers(size(), 1.0)}, of_quantile_) ||
        !fit_excesses(log_excess, made_.multiplied(found_[log_centre]), of_centre_))
      return std::nullopt;
    fit_spread_and_centre(std::move(plain));
    const bool helps = weigh();
    if (!fit_far_excesses(helps ? kFarGate : kFarGate + 1) && !helps) return std::nullopt;
    fit_deficits();
    return std::move(made_);
  }

 private:
  std::size_t size() const { return y_.size(); }

  /// How many standard errors their mean is above 0. In time, rows count only as much as blocks do.
  double evidence(const Numbers& values) const {
    constexpr std::size_t kBlocks = 48;
    if (!folds_.in_time) return t_statistic(values);
    Numbers sums(kBlocks);
    for (std::size_t i = 0; i < size(); ++i) sums[i * kBlocks / size()] += values[i];
    return std::min(t_statistic(values), t_statistic(sums));
  }

  /// What steadies a small fit also draws the rows' scales together, so it wanes as the rows grow.
  double waning(double allowance) const {
    return allowance * std::min(std::sqrt(5000 / static_cast<double>(size())), 1.0);
  }

  double on_log_scale(double y) const { return std::asinh((y - made_.low_) / made_.log_unit_); }

  /// The values become excesses over their own threshold, in units of the mean excess.
  bool standardise(const Numbers& values) {
    made_.share_ = share_above_threshold(values);
    made_.origin_ = quantile_of(values, 1 - made_.share_);
    made_.unit_ = median_excess(values, made_.origin_) / kLog2;
    if (!(made_.unit_ > 1e-290 && made_.unit_ < 1e290)) return false;
    const auto scaled = [&](double x) {
      return std::clamp((x - made_.origin_) / made_.unit_, -1e15, 1e15);
    };
    y_ = for_rows(values.size(), [&](std::size_t i) { return scaled(values[i]); });
    made_.largest_ = std::max(quantile_of(y_, 1 - 2 / static_cast<double>(size())), 1.0);
    made_.low_ = quantile_of(y_, 0.02);
    made_.log_unit_ = median_excess(y_, made_.low_);
    logs_ = for_rows(size(), [&](std::size_t i) { return on_log_scale(y_[i]); });
    return true;
  }

  template <class Learnt>
  Numbers left_out(const Learnt& learnt) const {
    Numbers found(size());
    for (const Span& fold : folds_) learnt.predict(rows_, fold, found);
    return found;
  }

  void fit_stage(Stage stage, DesignMatrix design, const Loss& loss, std::size_t most_pairs) {
    made_.stages_[stage] = Additive::fit(std::move(design), loss, most_pairs);
    found_[stage] = left_out(made_.stages_[stage]);
  }

  /// Makes a prediction the next predictor, if it plainly tells which rows pass this level. One
  /// that is mere noise differs by fold, and would tell later stages of the rows that it left out.
  Basis as_predictor(std::size_t which, const Numbers& predicted, double level) {
    const double mean = total(predicted) / static_cast<double>(size());
    const Numbers passes = for_rows(size(), [&](std::size_t i) { return y_[i] > level ? 1 : 0; });
    const double share = total(passes) / static_cast<double>(size());
    if (evidence(for_rows(size(), [&](std::size_t i) {
          return (predicted[i] - mean) * (passes[i] - share);
        })) > kPredictorGate)
      made_.knots_[which] = Knots::of(predicted);
    rows_.push_back(made_.knots_[which].place(predicted));
    return basis_of({0, Predictor::Part::number, made_.knots_[which]}, rows_.back(),
                    rows_.size() - 1, kFrequenciesOfPrediction, Basis::Kind::prediction);
  }

  void boost() {
    made_.booster_ =
        Booster::fit(predictors_, rows_, folds_, y_, kBoostedShare * made_.share_, execution_);
    const Numbers boosted = left_out(made_.booster_);
    common_.push_back(as_predictor(0, boosted, 0));
    const double own =
        median_excess(for_rows(size(), [&](std::size_t i) { return y_[i] - boosted[i]; }), 0);
    excess_unit_ = std::sqrt(std::clamp(own / kLog2, 0.01, 1.0));
  }

  void fit_quantile(const DesignMatrix& plain) {
    fit_stage(quantile, plain, quantile_loss(y_, made_.share_, excess_unit_, waning(kSmoothing)),
              kMostPairs);
    // Smoothing raises the level, and some rows must be left above it.
    const Numbers residuals =
        for_rows(size(), [&](std::size_t i) { return y_[i] - found_[quantile][i]; });
    shift(quantile, std::min(quantile_of(residuals, 1 - kBoostedShare * made_.share_), 0.0));
    of_quantile_ = as_predictor(1, found_[quantile], 0);
  }

  void fit_log_centre(const DesignMatrix& plain) {
    const double median = quantile_of(logs_, 0.5);
    const Numbers centred = for_rows(size(), [&](std::size_t i) { return logs_[i] - median; });
    // The quantile, moved down to the centre, shows how widely the rows scatter.
    Numbers scatter = for_rows(
        size(), [&](std::size_t i) { return logs_[i] - on_log_scale(found_[quantile][i]); });
    const double gap = quantile_of(scatter, 0.5);
    for (double& x : scatter) x -= gap;
    fit_stage(log_centre, plain, centre_loss(centred, std::max(1.25 * mean_size(scatter), 1e-6)),
              kMostPairs);
    shift(log_centre, median);
    of_centre_ = as_predictor(2, found_[log_centre], quantile_of(y_, 0.5));
    const Numbers residuals =
        for_rows(size(), [&](std::size_t i) { return logs_[i] - found_[log_centre][i]; });
    made_.log_near_ = quantile_of(residuals, 1 - made_.share_);
    made_.log_far_ = std::max(quantile_of(residuals, 1 - made_.share_ / 4), made_.log_near_ + 0.01);
  }

  void shift(Stage stage, double by) {
    Additive& own = made_.stages_[stage];
    for (Numbers* list : {&own.constants, &found_[stage]}) {
      for (double& x : *list) x += by;
    }
    own.least += by;
    own.most += by;
  }

  /// Fits the log scale of the sizes that are positive. False if there are too few.
  bool fit_scale(Stage stage, const Numbers& all, const std::vector<Basis>& bases) {
    const double least = 1e-3 * median_excess(all, 0);
    std::vector<std::size_t> chosen;
    Numbers sizes;
    Folds folds = folds_;
    for (Span& fold : folds) {
      const std::size_t first = chosen.size();
      for (std::size_t i = fold.begin; i < fold.end; ++i) {
        if (all[i] > least) chosen.push_back(i), sizes.push_back(all[i]);
      }
      fold = {first, chosen.size(), fold.fold};
    }
    if (sizes.size() < kFewestExcesses) return false;
    // Under a GPD the 0.9 quantile is about 1 + 2.32 exp(1.15 gamma) times the median.
    const double median = quantile_of(sizes, 0.5);
    const double ratio = std::max(quantile_of(sizes, 0.9) / median - 1, 0.1);
    const double gamma = std::clamp(std::log(ratio / 2.32) / 1.15, 0.1, 0.7);
    const double scale = median / box_cox(gamma, kLog2);
    for (double& x : sizes) x /= scale;
    const BinnedRows some = rows_of(rows_, chosen);
    DesignMatrix design(some, folds, {}, execution_);
    design.extend(bases);
    fit_stage(stage, std::move(design), scale_loss(std::move(sizes), gamma, 1), 0);
    shift(stage, std::log(scale));
    return true;
  }

  bool fit_excesses(Stage stage, const Located& over, const Basis& predicted) {
    std::vector<Basis> bases = common_;
    bases.push_back(predicted);
    return fit_scale(
        stage,
        for_rows(size(), [&](std::size_t i) { return (y_[i] - over.location[i]) / over.scale[i]; }),
        bases);
  }

  void fit_spread_and_centre(DesignMatrix plain) {
    const Numbers pilot = made_.from_log_scale(found_[log_centre], 0);
    Numbers sizes = for_rows(size(), [&](std::size_t i) { return std::abs(y_[i] - pilot[i]); });
    const double unit = std::max(mean_size(sizes), 1e-6);
    for (double& x : sizes) x = x / unit + waning(kLeastSize);
    plain.extend({of_centre_});
    // Normal residuals are worth two exponential excesses each, and long-tailed ones less.
    fit_stage(spread, std::move(plain), scale_loss(std::move(sizes), 0.1, 1.4), kMostPairs);
    made_.spread_unit_ = 1.25 * unit;
    Numbers spreads = made_.spreads(found_[spread]);
    limit(made_.answers_[1], spreads);
    for (double& x : spreads) x = std::clamp(x, made_.answers_[1].least, made_.answers_[1].most);
    DesignMatrix weighted(rows_, folds_,
                          for_rows(size(), [&](std::size_t i) { return 1 / square(spreads[i]); }),
                          execution_);
    weighted.extend(common_);
    const double median = quantile_of(y_, 0.5);
    fit_stage(centre, std::move(weighted),
              centre_loss(for_rows(size(), [&](std::size_t i) { return y_[i] - median; }),
                          std::move(spreads)),
              kMostPairs);
    shift(centre, median);
  }

  /// A few rows with a wild scale would decide the tail of the residuals, or have wild levels. No
  /// more than these few are held back, so a small class among many rows keeps its own scale.
  static void limit(Answer& answer, const Numbers& scales) {
    const double few = std::min(0.001, 5 / static_cast<double>(scales.size()));
    answer.least = std::max(quantile_of(scales, 5 * few), 1e-9);
    answer.most = std::max(1.3 * quantile_of(scales, 1 - few), answer.least);
  }

  /// Each answer has the weight of the chance that it is the best at far levels. The one without
  /// covariates takes all, unless the others together are plainly better at nearer ones, where
  /// there are more rows to tell.
  bool weigh() {
    const Locations free = made_.located(found_);
    for (const std::size_t a : {0, 2}) limit(made_.answers_[a], free[a].scale);
    const Locations all = made_.located(found_);
    const std::array<double, 4> parts{1, 0.25, 0.1, 0.025};
    std::array<std::array<Numbers, kAnswers>, 2> saved;  // over the last answer: near, and far
    std::array<std::array<double, parts.size()>, kAnswers> quantiles{};
    for (std::size_t a = kAnswers; a-- > 0;) {
      const Located& own = all[a];
      const Numbers residuals =
          for_rows(size(), [&](std::size_t i) { return (y_[i] - own.location[i]) / own.scale[i]; });
      for (std::size_t j = 0; j < parts.size(); ++j) {
        const double p = std::max(parts[j] * made_.share_, 1.5 / static_cast<double>(size()));
        const double z = quantiles[a][j] = quantile_of(residuals, 1 - p);
        const double plain = quantiles.back()[j];
        const double worth = std::pow(p, -0.7);  // about the inverse of the mean loss
        Numbers& sums = saved[j / 2][a];
        sums.resize(size());
        for (std::size_t i = 0; i < size(); ++i)
          sums[i] +=
              worth * loss_saved(y_[i] - plain, own.location[i] + own.scale[i] * z - plain, p);
      }
      made_.answers_[a].near = quantiles[a][0];
      made_.answers_[a].far = std::max(quantiles[a][2], quantiles[a][0] + 0.01);
    }
    const Numbers& best =
        *std::max_element(saved[1].begin(), saved[1].end() - 1,
                          [&](const Numbers& a, const Numbers& b) { return total(a) < total(b); });
    const double gate = kGate + kGateSlope * std::log(predictors_.size()) +
                        kGateGrowth * std::log(std::max(static_cast<double>(size()) / 1000, 1.0));
    double sum = 0;
    for (std::size_t a = 0; a + 1 < kAnswers; ++a) {
      const Numbers behind =
          for_rows(size(), [&](std::size_t i) { return best[i] - saved[1][a][i]; });
      sum += made_.answers_[a].weight = normal_sf(t_statistic(behind));
    }
    Numbers together(size());
    for (std::size_t a = 0; a + 1 < kAnswers; ++a) {
      for (std::size_t i = 0; i < size(); ++i)
        together[i] += made_.answers_[a].weight * saved[0][a][i];
    }
    const double trust = std::clamp(evidence(together) - gate, 0.0, 1.0);
    for (Answer& one : made_.answers_) one.weight *= trust / sum;
    made_.answers_.back().weight = 1 - trust;
    return trust > kLeastTrust;
  }

  /// Rows may differ further out in ways that they do not at their threshold. That takes many rows
  /// to show, so it counts only if it saves `gate` standard errors of loss. Says whether it does.
  bool fit_far_excesses(double gate) {
    constexpr double kGamma = 0.2;
    const std::vector<RowScale> scales = made_.blended(made_.located(found_));
    const Numbers sizes = for_rows(size(), [&](std::size_t i) {
      return (y_[i] - scales[i].threshold) / scales[i].above - RowScale::kBend;
    });
    if (!fit_scale(far_excess, sizes, common_)) return false;
    Numbers logs;
    for (std::size_t i = 0; i < size(); ++i) {
      if (sizes[i] > 0) logs.push_back(found_[far_excess][i]);
    }
    shift(far_excess, -total(logs) / static_cast<double>(logs.size()));
    const double per = kGamma * box_cox(kGamma, kLog2) / median_excess(sizes, 0);
    const auto loss = [&](double excess, double log_scale) {  // of a GPD
      return log_scale + (1 + 1 / kGamma) * std::log1p(per * excess * std::exp(-log_scale));
    };
    const Numbers saved = for_rows(size(), [&](std::size_t i) {
      return sizes[i] > 0 ? loss(sizes[i], 0) - loss(sizes[i], found_[far_excess][i]) : 0;
    });
    made_.far_trust_ = std::clamp(evidence(saved) - gate, 0.0, 1.0);
    if (made_.far_trust_ == 0) made_.stages_[far_excess] = {};
    return made_.far_trust_ > kLeastTrust;
  }

  /// Under its threshold a row may be much narrower or wider than above it.
  void fit_deficits() {
    const std::vector<RowScale> scales = made_.blended(made_.located(found_));
    const Numbers deficits = for_rows(
        size(), [&](std::size_t i) { return (scales[i].threshold - y_[i]) / scales[i].above; });
    if (!fit_scale(deficit, deficits, {common_.back(), of_quantile_, of_centre_})) return;
    // The two scales meet in a typical row.
    shift(deficit, -quantile_of(found_[deficit], 0.5));
  }

  std::vector<Predictor> predictors_;
  BinnedRows rows_;
  Folds folds_;
  const Execution& execution_;
  Numbers y_, logs_;
  /// Between the mean excess over the boosted quantile and that over a constant one.
  double excess_unit_ = 1;
  /// The predictors' terms and the booster's; and those of two predictions.
  std::vector<Basis> common_;
  Basis of_quantile_, of_centre_;
  Predictions found_;
  Regression made_;
};

std::optional<Regression> Regression::fit(std::vector<Predictor> predictors, BinnedRows rows,
                                          const Folds& folds, const Numbers& values,
                                          const Execution& execution) {
  return Fitter(std::move(predictors), std::move(rows), folds, execution).fit(values);
}

}  // namespace tailwise::detail::regression
