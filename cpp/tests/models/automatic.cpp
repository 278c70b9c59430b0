// The automatic fit.
#include <array>

#include "check.hpp"

namespace tailwise::detail {
namespace {

/// Makes every call, and says whether it came to the end without a documented error.
bool ask_everything(const std::vector<double>& x, const Method& method, const FitOptions& options) {
  try {
    const Fit fit = tailwise::fit(x, method, options);
    CHECK(std::isfinite(fit.gamma()) && fit.isf(1e-9) >= fit.isf(0.4) &&
          fit.layer_premium(1, 5) >= 0);
    CHECK(fit.weights().size() == fit.k() && !fit.standard_errors().empty());
    fit.notes();
    fit.confidence(0.8).sf(2);
    fit.trusting().confidence(0.5, {IntervalKind::bootstrap, 5}).params();
    path(x, method).isf(1e-3);
    qq(x, QQ::truncated);
    mean_excess(x);
    fit.influence({1.0});
    return true;
  } catch (const DataError&) {
    return false;
  } catch (const FitError&) {
    return false;
  }
}

TEST(awkward_numbers) {
  const std::array<double, 9> special{0, -1, 5e-324, 1e-300, 1, 2, 1e150, 1e308, -1e308};
  const std::array<std::size_t, 6> sizes{0, 2, 6, 25, 70, 150};
  Random random(3, 0);
  int answered = 0;
  for (std::uint64_t trial = 0; trial < 400; ++trial) {
    std::vector<double> x = frechet(sizes[random.below(sizes.size())], trial);
    const double share = std::array{0.0, 0.02, 0.3, 1.0}[random.below(4)];
    const std::size_t kinds = 2 + random.below(special.size() - 1);
    for (double& value : x) {
      if (trial % 5 == 0) value = std::round(3 * value);
      if (random.uniform() < share) value = special[special.size() - 1 - random.below(kinds)];
    }
    FitOptions options;
    if (trial % 3 == 0) options.k = trial % 30 == 0 ? ~std::size_t{0} : x.size() / 2;
    answered +=
        static_cast<int>(ask_everything(x, methods()[random.below(methods().size())], options));
    if (trial % 4 != 1) continue;
    for (const Method& law : std::array<Method, 5>{kWithPrior, GeneralizedLogistic{}, Pearson3{},
                                                   Pearson3{true}, Normal{}})
      ask_everything(x, law, {});
    options = {};
    options.volatility = Volatility::garch;
    ask_everything(x, Auto{}, options);
    options = {};
    options.pool = true;
    CHECK(fit_many({x, frechet(30), x, frechet(9, 1)}, kWithPrior, options).size() == 4);
  }
  CHECK(answered > 20);
}

TEST(it_finds_heavy_light_and_bounded_tails) {
  Random random(4, 0);
  std::vector<double> depths(20'000);
  for (double& depth : depths) depth = random.exponential();
  for (const double gamma : {-0.5, 0.0, 0.3, 1.0}) {
    std::vector<double> x = depths;
    for (double& value : x) value = box_cox(gamma, value);
    const Fit found = fit(x);
    const Interval range = found.confidence(0.99).isf(1e-5);
    const double truth = box_cox(gamma, std::log(1e5));
    CHECK(range.low < truth && truth < range.high && found.outliers().empty());
    CHECK_NEAR(found.gamma(), gamma, 0.2);
  }
}

TEST(codes_and_wrong_units_are_discounted) {
  const std::vector<double> clean = frechet(4000);
  std::vector<double> coded = clean;
  std::vector<double> in_cents = clean;
  for (std::size_t i = 0; i < 40; ++i) {
    coded[100 * i] = 99'999;
    in_cents[100 * i] *= 1000;
  }
  for (const std::vector<double>& x : {coded, in_cents}) {
    const Fit found = fit(x);
    CHECK(found.outliers().size() >= 35 && found.outliers().size() <= 41);
    CHECK_NEAR(std::log(found.isf(1e-3) / fit(clean).isf(1e-3)), 0, 0.2);
    CHECK(says(found.notes(), "discounted") && found.trusting().isf(1e-3) > 1000);
  }
}

TEST(levels_stop_at_a_pile_up_and_at_a_bound) {
  std::vector<double> x = frechet(3000);
  FitOptions options;
  options.bound = 1.1 * Sample(x).top(1)[0];
  CHECK(fit(x, Auto{}, options).confidence().isf(1e-9).high == options.bound);
  for (double& value : x) value = std::min(value, 8.0);
  CHECK(fit(x).isf(1e-6) == 8 && says(fit(x).notes(), "pile up at 8"));
}

}  // namespace
}  // namespace tailwise::detail
