// What a covariate changed, and a year's total.

#include "check.hpp"

namespace tailwise::detail {
namespace {

TEST(a_change_is_the_ratio_of_its_two_fits) {
  const std::vector<double> t = steps(300, 1.0 / 300);
  std::vector<double> x = frechet(t.size());
  for (std::size_t i = 0; i < x.size(); ++i) x[i] *= std::exp(t[i]);
  FitOptions of_size;
  of_size.covariates.size = {{"t", t}};
  FitOptions of_rate{100};
  of_rate.covariates.rate = {{"t", t}};
  for (const Fit& whole : {fit(x, GEV{}, of_size), fit(x, GPD{}, of_rate)}) {
    const Change change = reopened(whole).given({{"t", 1}}).against({{"t", 0}});
    const double ratio = whole.given({{"t", 1}}).sf(40) / whole.given({{"t", 0}}).sf(40);
    CHECK_NEAR(change.probability_ratio(40), ratio, 1e-9);
    for (const IntervalKind kind : {IntervalKind::standard, IntervalKind::bootstrap}) {
      const ChangeConfidence ci = change.confidence(0.9, {kind, 199});
      const Interval range = ci.probability_ratio(40);
      CHECK(1 < range.low && range.low < ratio && ratio < range.high);
      CHECK(0 < ci.intensity(40).low && change.intensity(40) < ci.intensity(40).high);
    }
  }
  const TableChange rows = fit_many({x, std::vector<double>(x.size(), 1)}, GEV{}, of_size)
                               .given({{"t", {1}}})
                               .against({{"t", {0}}});
  const std::vector<Interval> ranges = rows.confidence().probability_ratio(rows.record());
  CHECK(ranges[0].low == rows.row(0).confidence().probability_ratio(rows.record()[0]).low);
  CHECK(std::isnan(ranges[1].low) && throws<DataError>([&] { rows.intensity({1, 2, 3}); }));
}

// Sundt's (1991) example, with the values of R's actuar.
TEST(a_treaty_has_its_published_premium) {
  std::vector<double> x = steps(1000, 2 / 1.2 / 999);
  const double first = x[0];
  for (double& value : x) value = 100 * std::exp(value - first);
  const Fit pareto = fit(x, Hill{}, {{}, 100 - 1e-9});
  const Total year = pareto.total({100, 100, 0, {{1, 1}}, 0.5});
  CHECK_NEAR(year.mean(), 32.332344, 1e-3);
  CHECK_NEAR(year.premium(), 24.506074, 1e-3);
  CHECK_NEAR(year.isf(0.005), 228.2, 0.1);
  const Interval range = year.confidence().premium();
  CHECK(range.low < year.premium() && year.premium() < range.high);
}

TEST(a_total_from_the_ground_up_is_that_of_draws) {
  const std::vector<double> x = frechet(600);
  const std::vector<double> days = steps(x.size(), 7);
  const Fit found = fit(Sample(x.data(), x.size(), {}, days.data()));
  const Total year = found.total();
  const double level = year.isf(0.2);
  const std::vector<double> losses = found.rvs(300'000);
  Random random(0, 1);
  double years = 0, passed = 0, total = 0, time = 0;  // NOLINT(*-declaration)
  for (const double loss : losses) {
    time += random.exponential() / year.per_year();
    if (time > years + 1) {
      ++years;
      passed += total > level ? 1 : 0;
      total = 0;
    }
    total += loss;
  }
  CHECK_NEAR(passed / years, 0.2, 0.02);
  CHECK(year.confidence().isf(0.2).high > level && !year.notes().empty());
  CHECK(throws<DataError>([&] { found.yearly().total(); }));
}

}  // namespace
}  // namespace tailwise::detail
