// Each value of a series against the level fitted to the values before it.
#include <array>

#include "base/text.hpp"
#include "table/rolling.hpp"

namespace tailwise {
namespace {

/// Twice the log likelihood ratio of these counts at their own rate, against the rate p.
double deviance(double passed, double others, double p) {
  const auto term = [&](double count, double chance) {
    return count > 0 ? 2 * count * std::log(count / ((passed + others) * chance)) : 0;
  };
  return term(passed, p) + term(others, 1 - p);
}

/// Kupiec (1995) and Christoffersen (1998). A value without a level breaks the chain of pairs.
void test(Backtest& check, double p, double sign) {
  std::array<std::array<double, 2>, 2> pairs{};
  std::optional<std::size_t> before;
  for (std::size_t i = 0; i < check.values.size(); ++i) {
    if (std::isnan(check.levels[i])) {
      ++check.without_estimate;
      before.reset();
      continue;
    }
    const std::size_t passed = sign * check.values[i] > sign * check.levels[i] ? 1 : 0;
    ++check.tested;
    check.observed += passed;
    if (before) ++pairs[*before][passed];
    before = passed;
  }
  const auto tested = static_cast<double>(check.tested);
  const auto observed = static_cast<double>(check.observed);
  check.expected = p * tested;
  check.rate_pvalue = detail::chi_squared_sf(deviance(observed, tested - observed, p), 1);
  const double rate =
      (pairs[0][1] + pairs[1][1]) / (pairs[0][0] + pairs[0][1] + pairs[1][0] + pairs[1][1]);
  check.independence_pvalue = detail::chi_squared_sf(
      deviance(pairs[0][1], pairs[0][0], rate) + deviance(pairs[1][1], pairs[1][0], rate), 1);
}

}  // namespace

Backtest backtest(const Sample& sample, const Method& method, double p, const Window& window,
                  const FitOptions& options) {
  detail::require(p > 0 && p < 1, "p must lie strictly between 0 and 1, not ", p, ".");
  const auto windows = detail::windows_of(sample, method, window, options);
  const detail::RollingRows& rows = *windows;
  // Each fit is let go once it has given its level.
  std::vector<double> levels(rows.ends.size(), detail::kNaN);
  detail::RollingRows::OutcomePtr first;
  rows.fit_each(options, [&](std::size_t row, const auto& outcome, bool /*starts_run*/) {
    if (row == 0) first = outcome;
    if (!outcome->model) return;
    levels[row] = detail::View(rows.bare_request_of(row), *outcome->model)
                      .answer({detail::Quantity::Kind::isf, p});
  });
  const detail::SampleState& series = rows.request.data();
  const detail::Column column = series.column();
  Backtest check;
  for (std::size_t i = rows.ends[0]; i < column.size; ++i) {
    if (std::isnan(column.x[i])) continue;
    check.positions.push_back(series.label(i));
    if (!series.times.empty()) check.times.push_back(series.shown_time(i));
    check.values.push_back(column.x[i]);
    check.levels.push_back(levels[(i - rows.ends[0]) / window.step]);
  }
  detail::require(
      !check.values.empty(),
      "No value comes after the first window, so none can be tested. Use a shorter one.");
  test(check, p, series.sign());
  if (check.tested == 0) {
    throw FitError(first->status, "No window has an estimate. Of the first: " + first->words);
  }
  return check;
}

}  // namespace tailwise
