// Covariates that were made with the response in hand. Rows left out cannot show the harm, since
// their covariates have seen them too.
#include <algorithm>
#include <numeric>

#include "models/regression/losses.hpp"
#include "models/regression/parts.hpp"

namespace tailwise::detail::regression {
namespace {

constexpr std::size_t kRowsForLeaks = 5000;
constexpr std::size_t kFewestForLeaks = 40;
constexpr double kLeastImportance = 0.2;
/// Honest covariates of real tables reach a rank correlation of 0.96.
constexpr double kCopyCorrelation = 0.98;
/// In standard errors. On real tables one honest forecast in twenty gets past it.
constexpr double kOvershoot = 4;
constexpr double kLeastCorrelation = 0.1;

/// From -1/2 to 1/2. Ties share theirs.
Numbers centred_ranks(const Numbers& values) {
  std::vector<std::pair<double, std::size_t>> sorted(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) sorted[i] = {values[i], i};
  std::sort(sorted.begin(), sorted.end());
  Numbers ranks(values.size());
  for (std::size_t begin = 0, end = 0; begin < sorted.size(); begin = end) {
    while (end < sorted.size() && sorted[end].first == sorted[begin].first) ++end;
    for (std::size_t i = begin; i < end; ++i)
      ranks[sorted[i].second] =
          (static_cast<double>(begin + end) / static_cast<double>(sorted.size()) - 1) / 2;
  }
  return ranks;
}

/// Least squares and its kin leave residuals that add up to 0, far more nearly than chance does. So
/// does the response of the row before, but that falls back to the mean, which fitted values do
/// not.
bool has_exact_mean(const Numbers& response, const Numbers& covariate) {
  const double mean = total(response) / static_cast<double>(response.size());
  double sum = 0;
  double squares = 0;
  double across = 0;
  double spread = 0;
  for (std::size_t i = 0; i < response.size(); ++i) {
    const double residual = response[i] - covariate[i];
    sum += residual;
    squares += square(residual);
    across += residual * (covariate[i] - mean);
    spread += square(covariate[i] - mean);
  }
  return square(sum) < 1e-4 * squares && across > -0.01 * spread;
}

/// The covariate's errors as a forecast of the response, over their usual size at its level. Empty
/// if it is no such forecast.
Numbers forecast_errors(const Numbers& response, const Numbers& covariate, const Numbers& ranks) {
  constexpr double kGroups = 10;
  const auto group = [&](std::size_t i) {
    return static_cast<std::size_t>(kGroups * (ranks[i] + 0.5));
  };
  std::vector<Numbers> grouped(static_cast<std::size_t>(kGroups));
  for (std::size_t i = 0; i < ranks.size(); ++i)
    grouped[group(i)].push_back(response[i] - covariate[i]);
  Numbers sizes;
  for (const Numbers& one : grouped)
    sizes.push_back(one.size() < 2 ? kInfinity : mean_size(one) + 1e-300);
  Numbers errors = for_rows(ranks.size(), [&](std::size_t i) {
    return std::clamp((response[i] - covariate[i]) / sizes[group(i)], -8.0, 8.0);
  });
  const double mean = total(errors) / static_cast<double>(errors.size());
  for (double& error : errors) error -= mean;
  return std::abs(mean) < 0.6 ? errors : Numbers();
}

/// What the other covariates do not explain of its ranks.
Numbers unexplained(const Numbers& ranks, const BinnedRows& rows,
                    const std::vector<Predictor>& predictors, std::size_t covariate) {
  Folds folds{};
  for (std::size_t k = 0; k < kFolds; ++k)
    folds[k] = {k * ranks.size() / kFolds, (k + 1) * ranks.size() / kFolds, k};
  std::vector<Basis> bases = bases_of(predictors, rows);
  bases.erase(std::remove_if(bases.begin(), bases.end(),
                             [&](const Basis& one) {
                               return predictors[one.lookup.predictor].covariate == covariate;
                             }),
              bases.end());
  DesignMatrix design(rows, folds, {}, {1});
  design.extend(bases);
  Numbers fitted(ranks.size());
  Additive::fit(std::move(design), centre_loss(ranks, 0.15), 0)
      .predict(rows, {0, ranks.size(), kNoFold}, fitted);
  return for_rows(ranks.size(), [&](std::size_t i) { return ranks[i] - fitted[i]; });
}

}  // namespace

// A model's values for its own training rows have taken in a part of each row's noise. So where
// they stray from what the other covariates say, the response strays further, as it does from no
// sound forecast.
void look_for_leaks(const Training& rows, const Plan& plan, Learnt& learnt) {
  using Leak = CovariateFacts::Leak;
  for (std::size_t j = 0; j < learnt.facts.size(); ++j) {
    const Covariate& column = plan->covariates.table[j];
    if (learnt.facts[j].importance < kLeastImportance || column.is_date ||
        !column.categories.empty())
      continue;
    std::vector<std::size_t> known;
    std::copy_if(rows.order.begin(), rows.order.end(), std::back_inserter(known),
                 [&](std::size_t row) { return std::isfinite(rows.covariates[j][row]); });
    if (known.size() < kFewestForLeaks) continue;
    const auto columns_at = [&](const std::vector<std::size_t>& some) {
      return std::pair(
          for_rows(some.size(),
                   [&](std::size_t i) { return plan->frame.outward(rows.values[some[i]]); }),
          for_rows(some.size(), [&](std::size_t i) { return rows.covariates[j][some[i]]; }));
    };
    const std::vector<std::size_t> some = evenly(known, kRowsForLeaks);
    const auto [response, covariate] = columns_at(some);
    const Numbers own = centred_ranks(covariate);
    const Numbers other = centred_ranks(response);
    Leak& leak = learnt.facts[j].leak;
    if (std::abs(dot(own, other)) >
        kCopyCorrelation * std::sqrt(dot(own, own) * dot(other, other))) {
      leak = Leak::copy;
    } else if (std::apply(has_exact_mean, columns_at(known))) {
      leak = Leak::fitted_values;
    } else if (Numbers errors = forecast_errors(response, covariate, own); !errors.empty()) {
      const Numbers strays = unexplained(own, rows_of(rows.binned, some), learnt.predictors, j);
      std::transform(errors.begin(), errors.end(), strays.begin(), errors.begin(),
                     std::multiplies<>());
      if (t_statistic(errors) > std::max(kOvershoot, kLeastCorrelation * std::sqrt(errors.size())))
        leak = Leak::fitted_values;
    }
  }
}

}  // namespace tailwise::detail::regression
