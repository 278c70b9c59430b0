// Work on several threads, for the thread sanitizer.
#include <set>
#include <thread>

#include "check.hpp"

namespace tailwise::detail {
namespace {

TEST(threads_change_nothing) {
  const Sample sample(frechet(700));
  for (const Method& method : {Method(EPD{}), Method(ERM{})}) {
    CHECK(same(path(sample, method, {}, {1}).isf(0.1), path(sample, method, {}, {4}).isf(0.1)));
  }
  const Fit fit = tailwise::fit(sample, GPD{}, 100);
  const auto high = [&](unsigned threads) {
    return fit.confidence(0.9, {IntervalKind::bootstrap, 99, 7, {threads}}).isf(1e-4).high;
  };
  CHECK(high(1) == high(4));
  FitOptions options;
  options.execution.threads = 3;
  const Table many = fit_many({frechet(300), {}, frechet(200, 1)}, Auto{}, options);
  CHECK(many.confidence().isf(1e-4)[2].high == many.row(2).confidence().isf(1e-4).high);
  CHECK(std::isnan(many.confidence().gamma()[1].low) && many.notes()[0] == many.row(0).notes());
  CHECK(many.status()[1] == Status::bad_data &&
        many.gamma()[0] == tailwise::fit(frechet(300)).gamma());
}

TEST(one_sample_serves_many_threads) {
  const std::vector<double> x = frechet(20'000);
  const Sample sample = Sample::borrow(x.data(), x.size());
  std::vector<double> found(6);
  std::vector<std::thread> threads;
  threads.reserve(found.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    threads.emplace_back([&, i] { found[i] = fit(sample, EPD{}, 100 << i).gamma(); });
  }
  for (std::thread& thread : threads) thread.join();
  for (std::size_t i = 0; i < found.size(); ++i) CHECK(found[i] == fit(x, EPD{}, 100 << i).gamma());
}

TEST(one_thread_means_the_callers_and_progress_can_cancel) {
  std::set<std::thread::id> seen;
  const Sample sample(frechet(300));
  FitOptions options;
  options.execution.threads = 1;
  const auto series = [&](std::size_t /*row*/) {
    seen.insert(std::this_thread::get_id());
    return Sample(sample);
  };
  fit_many(20, series, Hill{}, options);
  CHECK(seen == std::set{std::this_thread::get_id()});

  options.execution = {
      2, [](std::size_t /*done*/, std::size_t /*total*/) { throw std::range_error(""); }};
  CHECK(throws<std::range_error>([&] {
    fit_many(100'000, [&](std::size_t /*row*/) { return Sample(sample); }, Auto{}, options);
  }));
}

TEST(a_pool_with_a_trend) {
  std::vector<std::vector<double>> all = gauges(600, 25);
  all[7].clear();
  for (double& value : all[9]) value += 3000;
  FitOptions options;
  options.pool = true;
  options.covariates.location = {{"year", {}}};
  std::vector<double> years(25);
  for (std::size_t i = 0; i < years.size(); ++i) years[i] = static_cast<double>(i);
  const auto series = [&](std::size_t row) {
    Sample sample(all[row]);
    sample.set_covariate("year", years);
    return sample;
  };
  const Table batch = fit_many(all.size(), series, kWithPrior, options);
  const Pooling pooling = batch.pooling().value_or(Pooling{});
  CHECK(pooling.series == 599 - pooling.odd.size() && pooling.shape.weight > 0.8);
  CHECK_NEAR(pooling.shape.centre, 0.2, 0.2);
  CHECK(batch.status()[7] == Status::bad_data && batch.param("location.year").size() == 600);
  const std::vector<double> levels = batch.given({{"year", {20}}}).isf(0.01);
  CHECK(levels[0] == batch.row(0).given({{"year", 20}}).isf(0.01));
  options.execution.threads = 1;
  CHECK(same(fit_many(all.size(), series, kWithPrior, options).gamma(), batch.gamma()));
  const Table opened = reopened(batch);
  CHECK(same(opened.given({{"year", {20}}}).isf(0.01), levels));
}

}  // namespace
}  // namespace tailwise::detail
