// Models made from models: yearly, filtered and pooled.

#include "check.hpp"

namespace tailwise::detail {
namespace {

TEST(years_and_storms) {
  std::vector<double> x = frechet(14'610);
  const Fit plain = tailwise::fit(x, Hill{}, 500);
  CHECK_NEAR(plain.yearly(365).return_level(10), plain.isf(1 - std::pow(0.9, 1 / 365.0)), 1e-6);
  CHECK(throws<DataError>([&] { plain.yearly(); }));
  std::vector<double> days(x.size());
  for (std::size_t i = 1; i < x.size(); ++i) {
    days[i] = static_cast<double>(i);
    x[i] = std::max(x[i], 0.8 * x[i - 1]);
  }
  x[77] = 1e9;
  const Sample series(x.data(), x.size(), {}, days.data());
  const Fit fit = tailwise::fit(series);
  const Fit year = fit.yearly();
  const double truth = std::sqrt(365.25 / -std::log(0.9));
  const Interval range = year.confidence().return_level(10);
  CHECK(range.low < truth && truth < range.high && year.outliers() == fit.outliers());
  CHECK(year.return_level(10) < fit.confidence().return_level(10).high);
  CHECK(year.confidence(0.9, {IntervalKind::bootstrap, 50}).expected_shortfall(0.9).low > 0);
  CHECK(year.trusting().return_level(100) >= 1e9 && !year.notes().empty());
  const Table many = fit_many(2, [&](std::size_t /*row*/) { return Sample(series); });
  CHECK(many.yearly().return_level(10)[1] == year.return_level(10));
  const tailwise::Run run = choose_run(series);
  CHECK(decluster(series).kept() == decluster(series, run.length, run.unit).kept());
}

TEST(the_next_value) {
  double variance = 0;
  const std::vector<double> x = returns(1403, &variance);
  FitOptions options;
  options.volatility = Volatility::garch;
  const Fit fit = tailwise::fit(x, Auto{}, options);
  const Interval range = fit.confidence(0.999).params().at("volatility");
  CHECK(range.low < std::sqrt(variance) && std::sqrt(variance) < range.high);
  CHECK(throws<DataError>([&] { fit.return_level(10, 250); }));
  CHECK(reopened(fit).isf(0.01) == fit.isf(0.01));
  const Backtest check = backtest(x, Auto{}, 0.025, {1000, {}, 10}, options);
  const std::vector<double> first(x.begin(), x.begin() + 1000);
  CHECK(check.levels[0] == tailwise::fit(first, Auto{}, options).isf(0.025));
  CHECK(check.levels[1] != check.levels[0] && check.shortfalls[1] > check.levels[1]);
  CHECK(check.shortfall_pvalue > 0.001 && check.most_in_250 <= check.observed);
}

TEST(a_filter_is_undone_in_all_that_a_fit_shows) {
  std::vector<double> x = returns(1500);
  x[700] = 14;
  for (const Tail tail : {Tail::upper, Tail::lower}) {
    const double sign = tail == Tail::upper ? 1 : -1;
    const auto shifted = [&](double by) {
      FitOptions options{{}, by + sign * 1.2};
      options.bound = by + sign * 15;
      options.volatility = Volatility::garch;
      const Fit found = fit({moved(x, sign, by), {0, tail}}, GPD{0.2}, options);
      const Confidence confidence = reopened(found).confidence();
      return std::vector{found.threshold() - by,
                         found.isf(0.01) - by,
                         found.isf(1e-30) - by,
                         found.endpoint() - by,
                         found.expected_shortfall(0.99) - by,
                         found.sf(by + sign * 4),
                         found.layer_premium(by + sign * 2, 1),
                         found.rvs(1)[0] - by,
                         confidence.isf(0.01).low - by,
                         found.trusting().isf(0.01) - by,
                         found.influence().points[9] - by,
                         found.influence({by + sign * 4}).params.at("gamma")[0]};
    };
    const std::vector<double> plain = shifted(0);
    const std::vector<double> far = shifted(100);
    for (std::size_t i = 0; i < plain.size(); ++i) CHECK_NEAR(far[i], plain[i], 1e-5);
  }
}

TEST(a_pool_lends_its_shape_and_leaves_an_odd_series_alone) {
  std::vector<std::vector<double>> all = gauges(60, 30);
  all[3] = moved(frechet(300), 1);
  for (double& value : all[3]) value = 100 + std::pow(value, 3);
  FitOptions options;
  options.pool = true;
  const Table pooled = fit_many(all, GEV{}, options);
  const Table alone = fit_many(all, GEV{});
  const auto error = [](std::vector<double> gamma) {
    gamma.erase(gamma.begin() + 3);
    double total = 0;
    for (const double one : gamma) total += square(one - 0.2);
    return total;
  };
  CHECK(error(pooled.gamma()) < error(alone.gamma()) / 10);
  CHECK(pooled.pooling().value_or(Pooling{}).odd == std::vector<std::size_t>{3});
  CHECK(pooled.gamma()[3] == alone.gamma()[3] && says(pooled.notes()[3], "unlike"));
}

TEST(a_pool_of_censored_gpds_finds_their_shape) {
  FitOptions options{{}, 0.0};
  options.pool = true;
  const auto series = [](std::size_t row) {
    Random random(row, 1);
    std::vector<double> x(100);
    std::vector<bool> marks(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
      x[i] = std::min(box_cox(0.3, random.exponential()), 5.0);
      marks[i] = x[i] == 5;
    }
    Sample sample(x);
    sample.set_censored(marks);
    return sample;
  };
  const Pooling pooling = fit_many(60, series, GPD{}, options).pooling().value_or(Pooling{});
  CHECK(pooling.series > 55);
  CHECK_NEAR(pooling.shape.centre, 0.3, 0.07);
}

}  // namespace
}  // namespace tailwise::detail
