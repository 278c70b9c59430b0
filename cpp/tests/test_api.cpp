// The public API from end to end, with threads and with awkward numbers, for the sanitizers' sake.
#include <algorithm>
#include <array>
#include <set>
#include <thread>

#include "check.hpp"
#include "io/storage/storage.hpp"

namespace {

namespace tw = tailwise;

std::vector<tw::Method> methods() {
  return {tw::Auto{},
          tw::Hill{},
          tw::Moment{},
          tw::GPD{0.2},
          tw::EPD{},
          tw::EPD{tw::Alpha::automatic(), tw::Rho::estimate()},
          tw::ERM{},
          tw::ERM{0.1, tw::Rho::joint()},
          tw::RatioERM{},
          tw::DualDivergence{},
          tw::WeibullTail{false},
          tw::TruncatedPareto{2},
          tw::Pickands{},
          tw::GeneralizedHill{},
          tw::Kernel{}};
}

bool same(const std::vector<double>& a, const std::vector<double>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); });
}

void every_method_finds_the_level() {
  const tw::Sample sample(frechet(3000));
  for (const tw::Method& method : methods()) {
    const tw::Fit fit = tw::fit(sample, method, 600);
    CHECK_NEAR(fit.isf(0.05), 4.415, 0.6);
    CHECK_NEAR(fit.sf(fit.isf(1e-3)), 1e-3, 1e-9);
    const tw::Interval range = fit.confidence().expected_shortfall(0.99);
    CHECK(range.low < fit.expected_shortfall(0.99) && fit.expected_shortfall(0.99) < range.high);
    CHECK(tw::detail::fit_from_bytes({tw::detail::to_bytes(fit)}).isf(1e-5) == fit.isf(1e-5));
  }
}

void every_method_chooses_its_own_k() {
  const tw::Sample sample(frechet(3000));
  for (const tw::Method& method : methods()) {
    const tw::Fit fit = tw::fit(sample, method);
    const tw::Interval range = fit.confidence().isf(1e-4);
    CHECK(range.low < 100 && 100 < range.high);
    CHECK(tw::detail::fit_from_bytes({tw::detail::to_bytes(fit)}).confidence().isf(1e-4).high ==
          range.high);
    if (!std::holds_alternative<tw::Auto>(method))
      CHECK(tw::fit(sample, method, fit.k()).isf(1e-4) == fit.isf(1e-4));
    CHECK(!fit.notes().empty() || !std::holds_alternative<tw::WeibullTail>(method));
  }
}

void noise_is_tied() {
  std::vector<double> clean = frechet(3000);
  for (double& x : clean) x = x < 4 ? 0 : x;
  std::vector<double> noisy = clean;
  for (std::size_t i = 0; i < noisy.size(); ++i)
    noisy[i] += clean[i] == 0 ? 1e-16 * static_cast<double>(i % 90) : 0;
  CHECK(tw::fit(noisy).isf(1e-3) == tw::fit(clean).isf(1e-3));
}

void threads_change_nothing() {
  const tw::Sample sample(frechet(700));
  for (const tw::Method& method : {tw::Method(tw::EPD{}), tw::Method(tw::ERM{})}) {
    CHECK(same(tw::path(sample, method, {}, {1}).isf(0.1),
               tw::path(sample, method, {}, {4}).isf(0.1)));
  }
  const tw::Fit fit = tw::fit(sample, tw::GPD{}, 100);
  const auto high = [&](unsigned threads) {
    return fit.confidence(0.9, {tw::IntervalKind::bootstrap, 99, 7, {threads}}).isf(1e-4).high;
  };
  CHECK(high(1) == high(4));
  tw::FitOptions options;
  options.execution.threads = 3;
  const tw::Table many = tw::fit_many({frechet(300), {}, frechet(200, 1)}, tw::Auto{}, options);
  CHECK(many.confidence().isf(1e-4)[2].high == many.row(2).confidence().isf(1e-4).high);
  CHECK(std::isnan(many.confidence().gamma()[1].low) && many.notes()[0] == many.row(0).notes());
  CHECK(many.status()[1] == tw::Status::bad_data &&
        many.gamma()[0] == tw::fit(frechet(300)).gamma());
}

void one_sample_serves_many_threads() {
  const std::vector<double> x = frechet(20'000);
  const tw::Sample sample = tw::Sample::borrow(x.data(), x.size());
  std::vector<double> found(6);
  std::vector<std::thread> threads;
  threads.reserve(found.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    threads.emplace_back([&, i] { found[i] = tw::fit(sample, tw::EPD{}, 100 << i).gamma(); });
  }
  for (std::thread& thread : threads) thread.join();
  for (std::size_t i = 0; i < found.size(); ++i)
    CHECK(found[i] == tw::fit(x, tw::EPD{}, 100 << i).gamma());
}

void one_thread_means_the_callers_and_progress_can_cancel() {
  std::set<std::thread::id> seen;
  const tw::Sample sample(frechet(300));
  tw::FitOptions options;
  options.execution.threads = 1;
  const auto series = [&](std::size_t /*row*/) {
    seen.insert(std::this_thread::get_id());
    return tw::Sample(sample);
  };
  tw::fit_many(20, series, tw::Hill{}, options);
  CHECK(seen == std::set{std::this_thread::get_id()});

  options.execution = {
      2, [](std::size_t /*done*/, std::size_t /*total*/) { throw std::range_error(""); }};
  CHECK(throws<std::range_error>([&] {
    tw::fit_many(
        100'000, [&](std::size_t /*row*/) { return tw::Sample(sample); }, tw::Auto{}, options);
  }));
}

void streams_and_clusters() {
  const std::vector<double> x = frechet(9000);
  std::vector<double> days(x.size());
  for (std::size_t i = 0; i < days.size(); ++i) days[i] = static_cast<double>(i);
  tw::Sample stream(tw::SampleOptions{500});
  for (std::size_t i = 0; i < x.size(); i += 450) stream.update(&x[i], 450, &days[i]);
  CHECK(stream.top(500) == tw::Sample(x).top(500) &&
        stream.positions(9) == tw::Sample(x).positions(9));
  CHECK_NEAR(stream.per_year().value_or(0), 365.2425, 1e-9);
  CHECK(tw::extremal_index(stream) > 0.85);
  CHECK(tw::decluster(stream, 3, tw::RunUnit::days).kept() < 450);
  CHECK(throws<tw::DataError>([&] { tw::fit(stream, tw::Hill{}, 500); }));
}

void years_and_storms() {
  std::vector<double> x = frechet(14'610);
  const tw::Fit plain = tw::fit(x, tw::Hill{}, 500);
  CHECK_NEAR(plain.yearly(365).return_level(10), plain.isf(1 - std::pow(0.9, 1 / 365.0)), 1e-6);
  CHECK(throws<tw::DataError>([&] { plain.yearly(); }));
  std::vector<double> days(x.size());
  for (std::size_t i = 1; i < x.size(); ++i) {
    days[i] = static_cast<double>(i);
    x[i] = std::max(x[i], 0.8 * x[i - 1]);
  }
  x[77] = 1e9;
  const tw::Sample series(x.data(), x.size(), {}, days.data());
  const tw::Fit fit = tw::fit(series);
  const tw::Fit year = fit.yearly();
  const double truth = std::sqrt(365.25 / -std::log(0.9));
  const tw::Interval range = year.confidence().return_level(10);
  CHECK(range.low < truth && truth < range.high && year.outliers() == fit.outliers());
  CHECK(year.return_level(10) < fit.confidence().return_level(10).high);
  CHECK(year.confidence(0.9, {tw::IntervalKind::bootstrap, 50}).expected_shortfall(0.9).low > 0);
  CHECK(year.trusting().return_level(100) >= 1e9 && !year.notes().empty());
  const tw::Table many = tw::fit_many(2, [&](std::size_t /*row*/) { return tw::Sample(series); });
  CHECK(many.yearly().return_level(10)[1] == year.return_level(10));
  const tw::Run run = tw::choose_run(series);
  CHECK(tw::decluster(series).kept() == tw::decluster(series, run.length, run.unit).kept());
}

void windows_and_blocks() {
  std::vector<double> x = frechet(3000);
  for (std::size_t i = 1; i < x.size(); ++i) x[i] = std::max(x[i], 0.9 * x[i - 1]);
  tw::FitOptions options;
  options.k = 50;
  const tw::Rolling moving = tw::rolling(x, tw::Hill{}, {500}, options);
  CHECK(moving.table.size() == 2501 && moving.positions.back() == 2999);
  CHECK(moving.table.gamma()[700] == tw::fit(tw::Sample(&x[700], 500), tw::Hill{}, 50).gamma());
  const tw::Backtest check = tw::backtest(x, tw::Hill{}, 0.05, {500}, options);
  CHECK(check.tested == 2500 && check.independence_pvalue < 1e-6);
  const tw::Fit fit = tw::fit(x, tw::Hill{}, 200);
  CHECK(fit.confidence(0.95, {tw::IntervalKind::block}).gamma().high >
        fit.confidence().gamma().high + 0.1);
}

void maxima_with_a_trend() {
  const std::vector<double> x = frechet(36'500);
  std::vector<double> days(x.size());
  for (std::size_t i = 0; i < days.size(); ++i) days[i] = static_cast<double>(i);
  const tw::BlockMaxima found = tw::block_maxima({x.data(), x.size(), {}, days.data()}, {1, 3});
  CHECK(found.years.size() == 100 && found.left_out.empty() && found.sample.n() == 300);
  const tw::Interval gamma = tw::fit(found.sample, tw::GEV{}).confidence(0.999).gamma();
  CHECK(gamma.low > 0.2 && gamma.low < 0.5 && gamma.high > 0.5 && gamma.high < 0.9);
  tw::FitOptions options;
  options.covariates.location = {{"year", {found.years.begin(), found.years.end()}}};
  const tw::Fit trend = tw::fit(found.sample, tw::GEV{}, options);
  CHECK(trend.covariate_pvalue() > 0.001 && throws<tw::DataError>([&] { trend.isf(0.01); }));
  const tw::Fit then = trend.given({{"year", 2000}});
  CHECK(then.confidence().return_level(100).high > 1.2 * then.return_level(100));
  CHECK(tw::detail::fit_from_bytes({tw::detail::to_bytes(then)}).isf(0.01) == then.isf(0.01));
}

std::vector<std::vector<double>> gauges(std::size_t count, std::size_t years) {
  std::vector<std::vector<double>> all(count, std::vector<double>(years));
  tw::detail::Random random(5, 0);
  for (std::vector<double>& one : all) {
    for (double& value : one) value = 100 + 150 * (std::pow(random.exponential(), -0.2) - 1);
  }
  return all;
}

constexpr tw::GEV kWithPrior{0, {}, false, true};

void maxima_with_history_and_a_wrong_year() {
  std::vector<double> x = gauges(1, 30)[0];
  const tw::Fit alone = tw::fit(x, kWithPrior);
  tw::FitOptions options;
  options.history = {{200, 300, {420, {300, 380}}}};
  const tw::Fit longer = tw::fit(x, tw::Auto{}, options);
  const auto width = [](tw::Interval range) { return range.high - range.low; };
  CHECK(width(longer.confidence().return_level(100)) < width(alone.confidence().isf(0.01)));
  const tw::Fit opened = tw::detail::fit_from_bytes({tw::detail::to_bytes(longer)});
  CHECK(opened.confidence().isf(0.01).high == longer.confidence().isf(0.01).high);
  x.push_back(1e5);
  const tw::Fit spoiled = tw::fit(x, kWithPrior);
  CHECK(spoiled.outliers() == std::vector<std::size_t>{30});
  CHECK_NEAR(spoiled.isf(0.01), alone.isf(0.01), 1e-4);
}

void a_pool_with_a_trend() {
  std::vector<std::vector<double>> all = gauges(600, 25);
  all[7].clear();
  for (double& value : all[9]) value += 3000;
  tw::FitOptions options;
  options.pool = true;
  options.covariates.location = {{"year", {}}};
  std::vector<double> years(25);
  for (std::size_t i = 0; i < years.size(); ++i) years[i] = static_cast<double>(i);
  const auto series = [&](std::size_t row) {
    tw::Sample sample(all[row]);
    sample.set_covariate("year", years);
    return sample;
  };
  const tw::Table batch = tw::fit_many(all.size(), series, kWithPrior, options);
  const tw::Pooling pooling = batch.pooling().value_or(tw::Pooling{});
  CHECK(pooling.series == 599 - pooling.odd.size() && pooling.shape.weight > 0.8);
  CHECK_NEAR(pooling.shape.centre, 0.2, 0.2);
  CHECK(batch.status()[7] == tw::Status::bad_data && batch.param("location.year").size() == 600);
  const std::vector<double> levels = batch.given({{"year", {20}}}).isf(0.01);
  CHECK(levels[0] == batch.row(0).given({{"year", 20}}).isf(0.01));
  options.execution.threads = 1;
  CHECK(same(tw::fit_many(all.size(), series, kWithPrior, options).gamma(), batch.gamma()));
  const tw::Table opened = tw::detail::table_from_bytes({tw::detail::to_bytes(batch)});
  CHECK(same(opened.given({{"year", {20}}}).isf(0.01), levels));
}

void the_next_value() {
  std::vector<double> x(1403);
  tw::detail::Random random(9, 0);
  double variance = 1;
  for (double& value : x) {
    const double size = random.exponential();
    value = std::sqrt(variance / 2) * (random.uniform() < 0.5 ? size : -size);
    variance = 0.05 + 0.1 * value * value + 0.85 * variance;
  }
  tw::FitOptions options;
  options.volatility = tw::Volatility::garch;
  const tw::Fit fit = tw::fit(x, tw::Auto{}, options);
  const tw::Interval range = fit.confidence(0.999).params().at("volatility");
  CHECK(range.low < std::sqrt(variance) && std::sqrt(variance) < range.high);
  CHECK(throws<tw::DataError>([&] { fit.return_level(10, 250); }));
  CHECK(tw::detail::fit_from_bytes({tw::detail::to_bytes(fit)}).isf(0.01) == fit.isf(0.01));
  const tw::Backtest check = tw::backtest(x, tw::Auto{}, 0.025, {1000, {}, 10}, options);
  const std::vector<double> first(x.begin(), x.begin() + 1000);
  CHECK(check.levels[0] == tw::fit(first, tw::Auto{}, options).isf(0.025));
  CHECK(check.levels[1] != check.levels[0] && check.shortfalls[1] > check.levels[1]);
  CHECK(check.shortfall_pvalue > 0.001 && check.most_in_250 <= check.observed);
}

void censored_values_and_draws() {
  std::vector<double> x = frechet(5000);
  std::vector<bool> marks(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double limit = 4 + static_cast<double>(i % 5) * 6;
    marks[i] = x[i] > limit;
    x[i] = std::min(x[i], limit);
  }
  tw::Sample sample(x);
  sample.set_censored(marks);
  for (const tw::Method& method : std::vector<tw::Method>{tw::Auto{}, tw::Hill{}, tw::GPD{}}) {
    const tw::Fit fit = tw::fit(sample, method, 500);
    const tw::Interval range = fit.confidence(0.99, {tw::IntervalKind::bootstrap, 199}).isf(1e-4);
    CHECK(range.low < 100 && range.high > 100);
    CHECK(tw::detail::fit_from_bytes({tw::detail::to_bytes(fit)}).rvs(99) == fit.rvs(99));
  }
  CHECK(throws<tw::DataError>([&] { tw::fit(sample, tw::EPD{}, 500); }));
}

/// Makes every call, and says whether it came to the end without a documented error.
bool ask_everything(const std::vector<double>& x, const tw::Method& method,
                    const tw::FitOptions& options) {
  try {
    const tw::Fit fit = tw::fit(x, method, options);
    CHECK(std::isfinite(fit.gamma()) && fit.isf(1e-9) >= fit.isf(0.4) &&
          fit.layer_premium(1, 5) >= 0);
    CHECK(fit.weights().size() == fit.k() && !fit.standard_errors().empty());
    fit.notes();
    fit.confidence(0.8).sf(2);
    fit.trusting().confidence(0.5, {tw::IntervalKind::bootstrap, 5}).params();
    tw::path(x, method).isf(1e-3);
    tw::qq(x, tw::QQ::truncated);
    tw::mean_excess(x);
    fit.influence({1.0});
    return true;
  } catch (const tw::DataError&) {
    return false;
  } catch (const tw::FitError&) {
    return false;
  }
}

void awkward_numbers() {
  const std::array<double, 9> special{0, -1, 5e-324, 1e-300, 1, 2, 1e150, 1e308, -1e308};
  const std::array<std::size_t, 6> sizes{0, 2, 6, 25, 70, 150};
  tw::detail::Random random(3, 0);
  int answered = 0;
  for (std::uint64_t trial = 0; trial < 400; ++trial) {
    std::vector<double> x = frechet(sizes[random.below(sizes.size())], trial);
    const double share = std::array{0.0, 0.02, 0.3, 1.0}[random.below(4)];
    const std::size_t kinds = 2 + random.below(special.size() - 1);
    for (double& value : x) {
      if (trial % 5 == 0) value = std::round(3 * value);
      if (random.uniform() < share) value = special[special.size() - 1 - random.below(kinds)];
    }
    tw::FitOptions options;
    if (trial % 3 == 0) options.k = trial % 30 == 0 ? ~std::size_t{0} : x.size() / 2;
    answered +=
        static_cast<int>(ask_everything(x, methods()[random.below(methods().size())], options));
    if (trial % 4 != 1) continue;
    ask_everything(x, kWithPrior, {});
    options = {};
    options.volatility = tw::Volatility::garch;
    ask_everything(x, tw::Auto{}, options);
    options = {};
    options.pool = true;
    CHECK(tw::fit_many({x, frechet(30), x, frechet(9, 1)}, kWithPrior, options).size() == 4);
  }
  CHECK(answered > 20);
}

void damaged_bytes_are_refused() {
  const std::string bytes = tw::detail::to_bytes(tw::fit(frechet(40)));
  for (std::size_t size = 0; size < bytes.size(); size += 97) {
    CHECK(throws<tw::DataError>([&] { tw::detail::fit_from_bytes({bytes.substr(0, size)}); }));
  }
}

void derived_samples_keep_their_rate() {
  const std::vector<double> x = frechet(3000);
  tw::Sample sample(x);
  sample.set_years(30);
  CHECK_NEAR(tw::rolling(sample, tw::Hill{}, {1000, {}, 500}, {50})
                 .table.row(1)
                 .sample()
                 .per_year()
                 .value_or(0),
             100, 1e-9);
  tw::Sample other(x);
  other.set_years(20);
  CHECK(throws<tw::DataError>([&] { sample.merge(other); }) && sample.n() == 3000);

  std::vector<double> years(40);  // every third is absent
  for (std::size_t i = 0; i < years.size(); ++i)
    years[i] = 180 + 365.25 * std::floor(1.5 * static_cast<double>(i));
  CHECK(tw::fit({x.data(), 40, {}, years.data()}, tw::GEV{}).sample().per_year() == 1.0);
}

void counted_rows_and_thresholds() {
  const std::vector<double> x = frechet(900);
  std::vector<double> counts, floors, repeated, their_floors;
  for (std::size_t i = 0; i < x.size(); ++i) {
    counts.push_back(static_cast<double>(i % 4));
    floors.push_back(x[i] > 1.5 && i % 2 == 0 ? 1.5 : 0);
    repeated.insert(repeated.end(), i % 4, x[i]);
    their_floors.insert(their_floors.end(), i % 4, floors[i]);
  }
  tw::Sample counted(x);
  tw::Sample plain(repeated);
  counted.set_counts(counts);
  counted.set_reported_above(floors);
  plain.set_reported_above(their_floors);
  for (const tw::Method& method : std::vector<tw::Method>{tw::Auto{}, tw::Hill{}, tw::GPD{}}) {
    const auto fit =
        std::get<tw::Fit>(tw::deserialize(tw::serialize(tw::fit(counted, method, 600))));
    CHECK(fit.confidence().isf(1e-4).high ==
          tw::fit(plain, method, 600).confidence().isf(1e-4).high);
  }
  CHECK(throws<tw::DataError>([&] { tw::fit(counted, tw::EPD{}); }));

  // 10^12 values, of which a code is a ten-thousandth and one is past that.
  std::vector<double> values{99999, 2e5};
  counts = {1e8, 1};
  for (int step = 0; step < 1400; ++step) {
    values.push_back(std::exp(step / 400.0));
    counts.push_back(std::floor(2e10 * std::exp(-step / 50.0)));
  }
  tw::Sample chunk(values);
  chunk.set_counts(counts);
  tw::Sample stream(tw::SampleOptions{500'000'000});
  stream.merge(chunk);
  stream.merge(chunk);
  CHECK(tw::fit(chunk).outliers() == std::vector<std::size_t>{1, 0});
  CHECK(tw::fit(stream).outliers().size() == 4 && !tw::fit(stream).notes().empty());
  CHECK_NEAR(tw::fit(chunk).isf(1e-8), 10, 0.1);
  CHECK_NEAR(tw::fit(chunk, tw::GPD{0.3}, {{}, 1.5}).gamma(), 0.125, 0.02);
}

}  // namespace

int main() {
  return run({every_method_finds_the_level, threads_change_nothing, one_sample_serves_many_threads,
              one_thread_means_the_callers_and_progress_can_cancel, streams_and_clusters,
              years_and_storms, windows_and_blocks, maxima_with_a_trend,
              maxima_with_history_and_a_wrong_year, a_pool_with_a_trend, the_next_value,
              censored_values_and_draws, awkward_numbers, damaged_bytes_are_refused,
              derived_samples_keep_their_rate, counted_rows_and_thresholds,
              every_method_chooses_its_own_k, noise_is_tied});
}
