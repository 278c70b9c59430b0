// What a fit learns about its covariates and about itself, and the notes that follow.
#include <algorithm>
#include <numeric>

#include "models/regression/parts.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise::detail::regression {
namespace {

using Leak = CovariateFacts::Leak;

constexpr std::size_t kRowsShuffled = 600;
constexpr std::size_t kRowsForLeaks = 20'000;
/// Honest covariates of real tables reach a rank correlation of 0.96.
constexpr double kCopyCorrelation = 0.98;

std::vector<std::size_t> evenly(const std::vector<std::size_t>& order, std::size_t most) {
  std::vector<std::size_t> some(std::min(most, order.size()));
  for (std::size_t i = 0; i < some.size(); ++i) some[i] = order[(2 * i + 1) * order.size() / (2 * some.size())];
  return some;
}

/// Less their mean. Ties share theirs.
Numbers centred_ranks(const Numbers& values) {
  std::vector<std::pair<double, std::size_t>> sorted(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) sorted[i] = {values[i], i};
  std::sort(sorted.begin(), sorted.end());
  Numbers ranks(values.size());
  for (std::size_t begin = 0, end = 0; begin < sorted.size(); begin = end) {
    while (end < sorted.size() && sorted[end].first == sorted[begin].first) ++end;
    for (std::size_t i = begin; i < end; ++i)
      ranks[sorted[i].second] = (static_cast<double>(begin + end) - static_cast<double>(sorted.size())) / 2;
  }
  return ranks;
}

/// A model's values for its own training rows have the response's mean. They have also taken in part
/// of each row's noise, so the response moves further than they do, as it does with no sound forecast.
bool look_fitted(const Numbers& response, const Numbers& covariate, const Numbers& ranks) {
  const auto count = static_cast<double>(ranks.size());
  Numbers residuals(ranks.size());
  std::transform(response.begin(), response.end(), covariate.begin(), residuals.begin(), std::minus<>());
  const double mean = std::accumulate(residuals.begin(), residuals.end(), 0.0) / count;
  double size = 0;
  double squares = 0;
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    residuals[i] -= mean;
    size += std::abs(residuals[i]) / count;
    squares += square(residuals[i] * ranks[i]);
  }
  const double beyond = dot(residuals, ranks);
  return std::abs(mean) < 0.1 * size && beyond > 0.03 * dot(covariate, ranks) && beyond > 3 * std::sqrt(squares);
}

Leak leak_of(Numbers response, Numbers covariate) {
  const Numbers own = centred_ranks(covariate);
  const Numbers other = centred_ranks(response);
  if (std::abs(dot(own, other)) > kCopyCorrelation * std::sqrt(dot(own, own) * dot(other, other))) return Leak::copy;
  if (look_fitted(response, covariate, own)) return Leak::fitted_values;
  // The other model may have been of the logarithm.
  for (double& x : response) x = std::log(x);
  if (look_fitted(response, covariate, own)) return Leak::fitted_values;
  for (double& x : covariate) x = std::log(x);
  return look_fitted(response, covariate, own) ? Leak::fitted_values : Leak::none;
}

void note_checks(const std::vector<PassRates>& checks, Notes& notes) {
  constexpr double kTooOften = 1.5;
  constexpr double kDeviance = 7.9;  // passed by chance once in 400
  for (const PassRates& check : checks) {
    const auto rows = static_cast<double>(check.rows.back());
    const auto passed = static_cast<double>(check.passed.back());
    if (passed < kTooOften * check.p * rows || binomial_deviance({passed, rows - passed}, check.p) < kDeviance) continue;
    notes.push_back(text("The rows with the highest levels pass them too often. When they were left out, the top fifth passed their 1-in-",
                         one_in(check.p), " level ", check.passed.back(), " times, where ", std::round(10 * check.p * rows) / 10,
                         " were expected. Their levels are likely too low: plan on the far end of the interval, or fit such rows by themselves."));
    return;
  }
}

void note_categories(const Covariate& column, const Predictor* predictor, Notes& notes) {
  std::size_t own = 0;
  for (std::size_t i = 0; predictor != nullptr && i < column.categories.size(); ++i) own += predictor->bin_of[i] > 0 ? 1 : 0;
  if (column.categories.size() < 2 || 4 * own >= 3 * column.categories.size()) return;
  notes.push_back(text("Of the ", with_commas(column.categories.size()), " categories of '", column.name, "', ",
                       own == 0 ? "none is common enough to have an effect" : text("only the most common ", own, " have an effect of their own"),
                       ". If they are numbers or dates, convert them. Otherwise group them, or leave the column out."));
}

}  // namespace

void rank_covariates(const Training& rows, const ResidualLaw& law, Learnt& learnt) {
  const Regression& regression = learnt.regression.value();
  std::vector<std::size_t> some = evenly(rows.order, kRowsShuffled);
  const BinnedRows kept = rows_of(rows.binned, some);
  Random random(0, 2);
  for (std::size_t i = 1; i < some.size(); ++i) std::swap(some[i], some[random.below(i)]);
  const BinnedRows shuffled = rows_of(rows.binned, some);
  const std::vector<RowScale> before = regression.predict(kept, kNoFold);
  const double far = law.level(-std::log(regression.share() / 20));
  // Changes count by their logarithm, where the levels lie far above the usual values.
  const double median = quantile_of(rows.values, 0.5);
  Numbers widths;
  for (const RowScale& one : before) widths.push_back(one.above);
  const double unit = quantile_of(widths, 0.5);
  const auto level = [&](const RowScale& one) { return std::asinh((one.value(far) - median) / unit); };
  const double each = 0.5 / static_cast<double>(before.size());  // two draws differ by twice the variance
  double total = 1e-300;
  for (std::size_t j = 0; j < learnt.facts.size(); ++j) {
    poll_interrupt();
    BinnedRows changed = kept;
    for (std::size_t i = 0; i < changed.size(); ++i) {
      if (learnt.predictors[i].covariate == j) changed[i] = shuffled[i];
    }
    const std::vector<RowScale> after = regression.predict(std::move(changed), kNoFold);
    CovariateFacts& own = learnt.facts[j];
    for (std::size_t i = 0; i < after.size(); ++i) {
      own.importance += square(level(after[i]) - level(before[i]));
      own.unknown.shift += each * square((after[i].threshold - before[i].threshold) / std::max(after[i].above, before[i].above));
      own.unknown.scale += each * square(std::log(after[i].above / before[i].above));
    }
    own.unknown = {std::sqrt(own.unknown.shift), std::sqrt(own.unknown.scale)};
    total += own.importance;
  }
  for (CovariateFacts& own : learnt.facts) own.importance /= total;
}

void look_for_leaks(const Training& rows, const Plan& plan, Learnt& learnt) {
  const std::vector<std::size_t> some = evenly(rows.order, kRowsForLeaks);
  for (std::size_t j = 0; j < learnt.facts.size(); ++j) {
    const Covariate& column = plan->covariates.table[j];
    if (learnt.facts[j].importance < 0.2 || column.is_date || !column.categories.empty()) continue;
    Numbers response;
    Numbers covariate;
    for (const std::size_t row : some) {
      if (!std::isfinite(rows.covariates[j][row])) continue;
      response.push_back(plan->frame.outward(rows.values[row]));
      covariate.push_back(rows.covariates[j][row]);
    }
    if (response.size() >= 30) learnt.facts[j].leak = leak_of(std::move(response), std::move(covariate));
  }
}

std::vector<PassRates> check_levels(const Training& rows, const std::vector<RowScale>& scales,
                                    const RegressionParts& parts) {
  constexpr double kFewestExpected = 2;
  const OutlierSet& outliers = parts.residuals.model->outliers();
  const double gross = outliers.discounted.size() > 0 && outliers.discounted.leading()
                           ? parts.residuals.plan.data().value_at(outliers.discounted.size() - 1)
                           : kInfinity;
  std::vector<PassRates> checks;
  for (const double p : {0.05, 0.01, 0.002}) {
    if (!checks.empty() && p * static_cast<double>(scales.size()) < PassRates::kGroups * kFewestExpected) break;
    const double residual = parts.law.level(-std::log(p));
    Numbers levels(scales.size());
    for (std::size_t i = 0; i < levels.size(); ++i)
      levels[i] = RowCurve(parts.law, scales[i], parts.learnt->limits).value(residual);
    std::array<double, PassRates::kGroups - 1> edges{};
    for (std::size_t g = 0; g < edges.size(); ++g) edges[g] = quantile_of(levels, static_cast<double>(g + 1) / PassRates::kGroups);
    PassRates& check = checks.emplace_back(PassRates{p});
    for (std::size_t i = 0; i < levels.size(); ++i) {
      if (scales[i].residual(rows.values[i]) + parts.law.offset() >= gross) continue;
      const auto group = static_cast<std::size_t>(std::upper_bound(edges.begin(), edges.end(), levels[i]) - edges.begin());
      ++check.rows[group];
      check.passed[group] += rows.values[i] > levels[i] ? 1 : 0;
    }
  }
  return checks;
}

void note_regression(const Plan& plan, const RegressionParts& parts, Notes& notes) {
  const Learnt& learnt = *parts.learnt;
  if (!parts.helps()) notes.emplace_back("The covariates do not help, so this is the plain fit.");
  for (std::size_t j = 0; j < learnt.facts.size(); ++j) {
    const Covariate& column = plan->covariates.table[j];
    const auto own = std::find_if(learnt.predictors.begin(), learnt.predictors.end(),
                                  [j](const Predictor& one) { return one.covariate == j; });
    note_categories(column, own == learnt.predictors.end() ? nullptr : &*own, notes);
    if (learnt.facts[j].leak == Leak::none) continue;
    notes.push_back(text("The covariate '", column.name, "' may give the answer away: ",
                         learnt.facts[j].leak == Leak::copy
                             ? "it ranks the rows almost exactly as their values do, as a copy of them would"
                             : "it behaves as another model's fitted values for these same rows do",
                         ". If it was made with the values in hand, new rows will pass their levels far too often. Leave it out, or make it without each row's own value."));
  }
  note_checks(learnt.checks, notes);
  if (const std::size_t count = parts.outliers.listed_suspects.size(); count > 0) {
    notes.push_back(text(plural(count, "value"), count == 1 ? " stands" : " stand",
                         " apart from rows with like covariates, and may be real. The intervals allow for both. See the suspects, and if you know, set outliers to 'keep' or 'discount'."));
  }
  Notes of_residuals;
  parts.residuals.model->add_notes(parts.residuals.plan, of_residuals);
  for (const std::string& note : of_residuals) notes.push_back((parts.helps() ? "On the residuals: " : "") + note);
}

}  // namespace tailwise::detail::regression
