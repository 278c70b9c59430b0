#include "models/regression/regression.hpp"

#include <algorithm>

#include "support/kernels/kernels.hpp"

namespace tailwise::detail::regression {

namespace {

/// As a share of the spread of all the rows.
constexpr double kLeastSpread = 0.04;
/// Covariates that multiply can compound past all reason, so a threshold and a scale stop at this
/// multiple of the values' range.
constexpr double kFurthest = 1.5;
/// The jackknife's own factor is 7/8. It counts in full the noise of each fold's trees, which a
/// prediction averages. This one gives the simulated designs their coverage.
constexpr double kJackknife = 0.4;

}  // namespace

Regression::Predictions Regression::predictions(BinnedRows rows, std::size_t fold) const {
  const Span all{0, rows[0].bin.size(), fold};
  Numbers boosted(all.end);
  booster_.predict(rows, all, boosted);
  rows.push_back(knots_[0].place(boosted));
  Predictions found;
  for (std::size_t i = 0; i < kStages; ++i) {
    found[i].resize(all.end);
    stages_[i].predict(rows, all, found[i]);
    if (i + 1 < kPredictors) rows.push_back(knots_[i + 1].place(found[i]));
  }
  return found;
}

Numbers Regression::from_log_scale(Numbers logs, double shift) const {
  for (double& x : logs) x += shift;
  logs = exps_of(std::move(logs));
  for (double& x : logs) x = low_ + log_unit_ * (x - 1 / x) / 2;
  return logs;
}

Numbers Regression::spreads(Numbers logs) const {
  logs = exps_of(std::move(logs));
  for (double& x : logs) x = spread_unit_ * std::max(x, kLeastSpread);
  return logs;
}

Regression::Located Regression::multiplied(Numbers logs) const {
  const double range = largest_ - low_;
  const double highest = std::asinh(kFurthest * range / log_unit_) - log_near_;
  for (double& x : logs) x = std::min(x, highest);
  Located own{from_log_scale(logs, log_near_), from_log_scale(logs, log_far_)};
  for (std::size_t i = 0; i < logs.size(); ++i)
    own.scale[i] = std::min(own.scale[i] - own.location[i], range);
  return own;
}

Regression::Locations Regression::located(const Predictions& from) const {
  const std::size_t size = from[0].size();
  Locations all{Located{from[quantile], exps_of(from[excess])},
                {from[centre], spreads(from[spread])},
                multiplied(from[log_centre]),
                {Numbers(size, 0.0), Numbers(size, 1.0)}};
  const Numbers factors = exps_of(from[log_excess]);
  for (std::size_t i = 0; i < size; ++i) all[2].scale[i] *= factors[i];
  for (std::size_t a = 0; a < kAnswers; ++a) {
    for (double& x : all[a].scale) x = std::min(std::max(x, answers_[a].least), answers_[a].most);
  }
  return all;
}

std::vector<RowScale> Regression::blended(const Locations& all) const {
  std::vector<RowScale> rows(all[0].scale.size(), {0, 0, 0});
  for (std::size_t a = 0; a < kAnswers; ++a) {
    const Answer& own = answers_[a];
    for (std::size_t i = 0; i < rows.size() && own.weight > 0; ++i) {
      rows[i].threshold += own.weight * (all[a].location[i] + all[a].scale[i] * own.near);
      rows[i].above += own.weight * all[a].scale[i] * (own.far - own.near);
    }
  }
  for (RowScale& row : rows) row.above = std::min(row.above, kFurthest * largest_);
  return rows;
}

std::vector<RowScale> Regression::predict(BinnedRows rows, std::size_t fold) const {
  const Predictions found = predictions(std::move(rows), fold);
  std::vector<RowScale> scales = blended(located(found));
  const Numbers deficits = exps_of(found[deficit]);
  const Numbers far = exps_of(
      for_rows(scales.size(), [&](std::size_t i) { return far_trust_ * found[far_excess][i]; }));
  for (std::size_t i = 0; i < scales.size(); ++i) {
    const double above = unit_ * scales[i].above;
    scales[i] = {origin_ + unit_ * scales[i].threshold, above, above * deficits[i], above * far[i]};
  }
  return scales;
}

std::vector<RowError> Regression::errors(const BinnedRows& rows) const {
  const Locations all = located(predictions(rows, kNoFold));
  const std::vector<RowScale> centres = blended(all);
  std::vector<RowError> errors(centres.size());
  const auto add = [&](std::size_t i, double weight, double threshold, double above) {
    const double larger = std::max(above, centres[i].above);
    errors[i].shift += weight * square((threshold - centres[i].threshold) / larger);
    errors[i].scale += weight * square(std::log(above / centres[i].above));
  };
  for (std::size_t fold = 0; fold < kFolds; ++fold) {
    const std::vector<RowScale> other = blended(located(predictions(rows, fold)));
    for (std::size_t i = 0; i < errors.size(); ++i)
      add(i, kJackknife, other[i].threshold, other[i].above);
  }
  for (std::size_t a = 0; a < kAnswers; ++a) {
    const Answer& own = answers_[a];
    for (std::size_t i = 0; i < errors.size(); ++i) {
      add(i, own.weight, all[a].location[i] + all[a].scale[i] * own.near,
          all[a].scale[i] * (own.far - own.near));
    }
  }
  for (RowError& one : errors) one = {std::sqrt(one.shift), std::sqrt(one.scale)};
  return errors;
}

}  // namespace tailwise::detail::regression
