// The tests of a backtest.
#include <algorithm>
#include <array>
#include <optional>

#include "results/tables/rolling.hpp"
#include "support/numerics/random.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// Kupiec (1995) and Christoffersen (1998). A value without a level breaks the chain of pairs.
void judge_levels(Backtest& check, const std::vector<Trial>& trials, double p, double sign) {
  constexpr std::size_t kTradingYear = 250;
  const auto passes = [&](std::size_t i) -> std::size_t {
    const auto [index, quiet] = trials[i];
    return !quiet && sign * check.values[index] > sign * check.levels[index] ? 1 : 0;
  };
  std::array<std::array<double, 2>, 2> pairs{};
  std::optional<std::size_t> before;
  std::size_t lately = 0;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    lately += passes(i);
    lately -= i >= kTradingYear ? passes(i - kTradingYear) : 0;
    check.most_in_250 = std::max(check.most_in_250, lately);
    if (std::isnan(check.levels[trials[i].index])) {
      ++check.without_estimate;
      before.reset();
      continue;
    }
    ++check.tested;
    check.observed += passes(i);
    if (before) ++pairs[*before][passes(i)];
    before = passes(i);
  }
  const auto tested = static_cast<double>(check.tested);
  const auto observed = static_cast<double>(check.observed);
  check.expected = p * tested;
  check.rate_pvalue = chi_squared_sf(binomial_deviance({observed, tested - observed}, p), 1);
  check.independence_pvalue =
      chi_squared_sf(two_rates_deviance({pairs[0][1], pairs[0][0]}, {pairs[1][1], pairs[1][0]}), 1);
}

/// The chance that so many days give this total or more, if each passes its level with chance p,
/// and then by a GPD excess of mean 1. By simulation, from a fixed seed.
///
/// A sound fit is out by chance too, as far as the total over its own window is. That raises the
/// total on average, and spreads it unless the record is long enough for the errors to cancel.
double chance_of_total(double total, double days, double p, double gamma, double window) {
  constexpr int kDraws = 1999;
  constexpr double kMostExpected = 250;
  constexpr double kMostError = 0.3;
  const double error = std::min(2 / (window * p), kMostError);  // a relative variance
  total /= 1 + error;
  double spread = std::sqrt(error) * window / (window + days);
  // A longer record is judged by a shorter one that is as many standard deviations out.
  if (const double share = kMostExpected / (days * p); share < 1) {
    total = kMostExpected + (total - days * p) * std::sqrt(share);
    days *= share;
    spread /= std::sqrt(share);
  }
  const double gap = -1 / std::log1p(-p);
  int reached = 0;
  for (int draw = 0; draw < kDraws; ++draw) {
    Random random(0, static_cast<std::uint64_t>(draw));
    const double luck = std::exp(spread * (normal_isf((draw + 0.5) / kDraws) - spread / 2));
    double own = 0;
    for (double day = std::floor(gap * random.exponential()); day < days && own < total;) {
      own += luck * (1 - gamma) * box_cox(gamma, random.exponential());
      day += 1 + std::floor(gap * random.exponential());
    }
    reached += own >= total ? 1 : 0;
  }
  return (reached + 1.0) / (kDraws + 1);
}

// Each excess over the level is measured against the one that the shortfall foretold. If level and
// shortfall are right, those ratios add up to the expected count of exceedances.
void judge_shortfalls(Backtest& check, const std::vector<Trial>& trials, double p, double sign,
                      double gamma, double window) {
  double total = 0;
  double days = 0;
  for (const auto [i, quiet] : trials) {
    const double foretold = sign * (check.shortfalls[i] - check.levels[i]);
    const double excess = sign * (check.values[i] - check.levels[i]);
    if (!(foretold >= 0 && foretold < kInfinity)) continue;
    ++days;
    if (!quiet && excess > 0) total += excess / foretold;
  }
  check.shortfall_pvalue =
      days > 0 ? chance_of_total(total, days, p, std::clamp(gamma, -1.0, 0.8), window) : kNaN;
}

}  // namespace

void judge(Backtest& check, const std::vector<Trial>& trials, double p, double sign, double gamma,
           double window) {
  judge_levels(check, trials, p, sign);
  judge_shortfalls(check, trials, p, sign, gamma, window);
}

}  // namespace tailwise::detail
