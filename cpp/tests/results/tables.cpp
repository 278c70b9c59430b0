// Paths, batches, windows and backtests.

#include "check.hpp"
#include "plan/support.hpp"

namespace tailwise::detail {
namespace {

TEST(windows_and_blocks) {
  std::vector<double> x = frechet(3000);
  for (std::size_t i = 1; i < x.size(); ++i) x[i] = std::max(x[i], 0.9 * x[i - 1]);
  FitOptions options;
  options.k = 50;
  const Rolling moving = rolling(x, Hill{}, {500}, options);
  CHECK(moving.table.size() == 2501 && moving.positions.back() == 2999);
  CHECK(moving.table.gamma()[700] == tailwise::fit(Sample(&x[700], 500), Hill{}, 50).gamma());
  const Backtest check = backtest(x, Hill{}, 0.05, {500}, options);
  CHECK(check.tested == 2500 && check.independence_pvalue < 1e-6);
  const Fit fit = tailwise::fit(x, Hill{}, 200);
  CHECK(fit.confidence(0.95, {IntervalKind::block}).gamma().high >
        fit.confidence().gamma().high + 0.1);
}

TEST(a_path_is_the_single_fits) {
  const Sample sample(frechet(600));
  for (const Method& method : methods()) {
    if (method.index() == 0) continue;
    const Table along = path(sample, method, {300, 2, 150});
    CHECK_NEAR(along.gamma()[0], fit(sample, method, 300).gamma(), 1e-7);
    CHECK_NEAR(along.row(2).isf(1e-3) / fit(sample, method, 150).isf(1e-3), 1, 1e-6);
    CHECK((along.status()[1] == Status::ok) == along.message(1).empty());
  }
}

TEST(a_refusal_stops_a_batch_and_a_bad_series_does_not) {
  CHECK(throws<Refusal>([] { fit_many(gauges(3, 60), GEV{}, {50}); }));
  const auto marked_from = [](std::size_t first) {
    const auto series = [first](std::size_t row) {
      Sample sample(frechet(row == 2 ? 1 : 200));
      if (row >= first) sample.set_censored(std::vector<bool>(sample.n(), true));
      return sample;
    };
    return fit_many(3, series, EPD{}, {50});
  };
  CHECK(marked_from(1).status() == std::vector{Status::ok, Status::bad_data, Status::bad_data});
  CHECK(throws<Refusal>([&] { marked_from(0); }));
  const Table short_ones = fit_many(gauges(2, 30), Hill{}, {50});
  CHECK(short_ones.status()[0] == Status::bad_data && std::isnan(short_ones.isf(0.01)[1]));
  CHECK(throws<Refusal>([] { fit_many(gauges(2, 90), Hill{}, {50}).yearly(); }));
}

TEST(a_backtest_counts_as_kupiec_does_and_names_a_bad_tick) {
  std::vector<double> x = returns(1500);
  x[1000] = -999;
  FitOptions options;
  options.volatility = Volatility::garch;
  const Backtest check = backtest(x, Auto{}, 0.05, {500, {}, 100}, options);
  double passed = 0;
  for (std::size_t i = 0; i < 1000; ++i) passed += x[500 + i] > check.levels[i] ? 1 : 0;
  const double deviance =
      2 * (passed * std::log(passed / 50) + (1000 - passed) * std::log((1000 - passed) / 950));
  CHECK(static_cast<double>(check.observed) == passed && says(check.notes, "position 1000"));
  CHECK_NEAR(check.rate_pvalue, std::erfc(std::sqrt(deviance / 2)), 1e-9);
}

TEST(values_of_one_day_that_are_sorted_by_size_are_not_called_dependent) {
  std::vector<double> x = frechet(6000);
  std::vector<double> days = steps(x.size(), 1.0 / 100);
  for (double& day : days) day = std::floor(day + 1e-9);
  for (auto day = x.begin(); day != x.end(); day += 100) std::sort(day, day + 100);
  const Window window{1000, {}, 500};
  CHECK(backtest({x.data(), x.size(), {}, days.data()}, Hill{}, 0.05, window, {100})
            .independence_pvalue > 0.01);
  CHECK(backtest(x, Hill{}, 0.05, window, {100}).independence_pvalue < 1e-9);
  Sample undated(x);
  undated.set_counts(std::vector<double>(x.size(), 2));
  const Backtest check = backtest(undated, Hill{}, 0.05, window, {100});
  CHECK(std::isnan(check.independence_pvalue) && says(check.notes, "no dates"));
}

}  // namespace
}  // namespace tailwise::detail
