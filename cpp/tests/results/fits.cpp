// Levels, intervals and notes of one fit.

#include "check.hpp"
#include "plan/support.hpp"
#include "support/numerics/quadrature.hpp"

namespace tailwise::detail {
namespace {

TEST(the_quantities_agree_with_each_other) {
  Sample sample(frechet(2000));
  sample.set_years(20);
  for (const Method& method : std::vector<Method>{Auto{}, GPD{}, EPD{}}) {
    const Fit found = fit(sample, method, 400);
    CHECK_NEAR(found.quantile(0.999), found.isf(1e-3), 1e-8);
    CHECK_NEAR(found.return_level(50), found.isf(1 / 5000.0), 1e-8);
    CHECK_NEAR(found.return_period(found.return_level(50)), 50, 1e-6);
    CHECK_NEAR(found.layer_premium(10, 30),
               integrate([&](double x) { return found.sf(x); }, 10, 40, 1e-9), 1e-6);
    CHECK_NEAR(found.expected_shortfall(0.99),
               found.isf(0.01) + 100 * found.layer_premium(found.isf(0.01)), 1e-6);
    CHECK(found.isf(0.5) == sample.top(1001).back());  // under the threshold the data answer
    CHECK(throws<DataError>([&] { found.isf(1); }) &&
          throws<DataError>([&] { found.layer_premium(1, 0); }));
  }
}

TEST(intervals_of_each_kind_nest_and_hold_the_estimate) {
  const Fit found = fit(frechet(1500), GPD{}, 300);
  for (const IntervalKind kind : {IntervalKind::asymptotic, IntervalKind::bootstrap,
                                  IntervalKind::block, IntervalKind::profile}) {
    const Interval narrow = found.confidence(0.8, {kind, 199}).isf(1e-4);
    const Interval wide = found.confidence(0.99, {kind, 199}).isf(1e-4);
    CHECK(wide.low < narrow.low && narrow.low < found.isf(1e-4) && found.isf(1e-4) < narrow.high &&
          narrow.high < wide.high);
  }
}

TEST(hills_interval_covers_as_often_as_it_says) {
  int held = 0;
  for (std::uint64_t seed = 0; seed < 1000; ++seed) {
    Random random(seed, 7);
    std::vector<double> x(300);
    for (double& value : x) value = std::exp(random.exponential() / 2);
    const Interval range = fit(x, Hill{}, 150).confidence(0.9).isf(1e-4);
    held += range.low < 100 && 100 < range.high ? 1 : 0;
  }
  CHECK_NEAR(held, 900, 30);
}

TEST(a_pile_up_is_noted_by_every_kind_of_result) {
  std::vector<double> x = frechet(400);
  const double cap = Sample(x).top(15).back();
  for (double& value : x) value = std::min(value, cap);
  for (const KindRow& row : kind_rows()) {
    test_case = row.name;
    const FitOptions options = (row.kind & Kind::laws) != 0 ? FitOptions{} : FitOptions{200};
    const std::vector<std::string> notes = fit(x, row.example, options).notes();
    CHECK(says(notes, "15 values pile up") && says(notes, "mark them as censored"));
    CHECK(says(notes, "--limit), and use") == !supports(row.kind, Feature::censoring));
    // Neither a lower tail nor a window can take that advice.
    const auto lower = fit({moved(x, -1), {0, Tail::lower}}, row.example, options).notes();
    const auto tested = backtest(x, row.example, 0.1, {300, {}, 50}, options).notes;
    for (const auto& own : {lower, tested}) CHECK(says(own, "pile up") && !says(own, "censored"));
  }
}

}  // namespace
}  // namespace tailwise::detail
