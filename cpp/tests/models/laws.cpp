// Families of laws, and what is written once over them.

#include "check.hpp"
#include "models/likelihood/confidence_sets.hpp"
#include "models/likelihood/criterion.hpp"
#include "support/numerics/quadrature.hpp"

namespace tailwise::detail {
namespace {

TEST(maxima_with_a_trend) {
  const std::vector<double> x = frechet(36'500);
  std::vector<double> days(x.size());
  for (std::size_t i = 0; i < days.size(); ++i) days[i] = static_cast<double>(i);
  const BlockMaxima found = block_maxima({x.data(), x.size(), {}, days.data()}, {1, 3});
  CHECK(found.years.size() == 100 && found.left_out.empty() && found.sample.n() == 300);
  const Interval gamma = fit(found.sample, GEV{}).confidence(0.999).gamma();
  CHECK(gamma.low > 0.2 && gamma.low < 0.5 && gamma.high > 0.5 && gamma.high < 0.9);
  FitOptions options;
  options.covariates.location = {{"year", {found.years.begin(), found.years.end()}}};
  const Fit trend = fit(found.sample, GEV{}, options);
  CHECK(trend.covariate_pvalue() > 0.001 && throws<DataError>([&] { trend.isf(0.01); }));
  const Fit then = trend.given({{"year", 2000}});
  CHECK(then.confidence().return_level(100).high > 1.2 * then.return_level(100));
  CHECK(reopened(then).isf(0.01) == then.isf(0.01));
}

TEST(maxima_with_history_and_a_wrong_year) {
  std::vector<double> x = gauges(1, 30)[0];
  const Fit alone = fit(x, kWithPrior);
  FitOptions options;
  options.history = {{200, 300, {420, {300, 380}}}};
  const Fit longer = fit(x, Auto{}, options);
  const auto width = [](Interval range) { return range.high - range.low; };
  CHECK(width(longer.confidence().return_level(100)) < width(alone.confidence().isf(0.01)));
  const Fit opened = reopened(longer);
  CHECK(opened.confidence().isf(0.01).high == longer.confidence().isf(0.01).high);
  x.push_back(1e5);
  const Fit spoiled = fit(x, kWithPrior);
  CHECK(spoiled.outliers() == std::vector<std::size_t>{30});
  CHECK_NEAR(spoiled.isf(0.01), alone.isf(0.01), 1e-4);
}

/// All that a new family has to say. This is the logistic law, whose shape does nothing.
class Logistic final : public Family {
 public:
  constexpr Logistic() : Family("logistic", false, 0) {}
  double log_density(double shape, double z) const override { return z - 2 * depth(shape, z); }
  double depth(double /*shape*/, double z) const override { return std::log1p(std::exp(z)); }
  double level(double /*shape*/, double depth) const override {
    return std::log(std::expm1(depth));
  }
  LawParameters with_lmoments(const LMoments& moments,
                              std::optional<double> /*shape*/) const override {
    return {0, moments[0], moments[1]};
  }
};
constexpr Logistic kLogistic;

const Family* family_of(Method method) { return describe(method).law.family; }

std::vector<const Family*> some_families() {
  return {&gev_family(), &gpd_family(), &kLogistic, family_of(GeneralizedLogistic{}),
          family_of(Pearson3{})};
}

TEST(a_family_agrees_with_itself) {
  for (const Family* family : some_families()) {
    for (const double shape : {-0.3, 0.0, 0.25}) {
      const auto level = [&](double depth) { return family->level(shape, depth); };
      for (const double depth : {0.01, 1.0, 20.0})
        CHECK_NEAR(family->depth(shape, level(depth)), depth, 1e-9);
      const auto density = [&](double z) { return std::exp(family->log_density(shape, z)); };
      CHECK_NEAR(integrate(density, level(0.2), level(3), 1e-12), std::exp(-0.2) - std::exp(-3),
                 1e-9);
      std::vector<double> quantiles(50'000);
      for (std::size_t i = 0; i < quantiles.size(); ++i)
        quantiles[i] = 2 * level(-std::log((static_cast<double>(i) + 0.5) / 50'000));
      const LawParameters law =
          family->with_lmoments(lmoments(quantiles.data(), quantiles.size()), {});
      CHECK_NEAR(law.scale, 2, 2e-3);
      CHECK_NEAR(law.location, 0, 2e-3);
      CHECK_NEAR(law.shape, family == &kLogistic ? 0 : shape, 2e-3);
    }
  }
}

TEST(the_kernels_agree_with_the_numerical_derivatives) {
  const std::vector<double> y{0.3, 0.9, 2.2};
  const ExtremeColumns values{y.data(), nullptr, nullptr, nullptr, nullptr, nullptr, y.size()};
  for (const Family* family :
       {&gev_family(), &gpd_family(), family_of(GeneralizedLogistic{}), family_of(Normal{})}) {
    for (const double shape : {-0.2, 0.0, 0.6}) {
      const ExtremeTerms terms{shape, 0.1, -0.2, 0, 0, {}};
      std::vector<std::array<LossParts, 2>> pairs(1);
      CHECK(family->sum_losses(values, terms, pairs[0][0].data(), nullptr));
      CHECK(family->Family::sum_losses(values, terms, pairs[0][1].data(), nullptr));
      for (const auto [low, high] : {Interval{1.5, kInfinity}, {0.5, 1.5}, {-kInfinity, 0.5}})
        pairs.push_back(
            {family->range_loss(low, high, terms), family->Family::range_loss(low, high, terms)});
      for (const auto& [own, numerical] : pairs) {
        for (std::size_t j = 0; j < own.size(); ++j)
          CHECK_NEAR(own[j], numerical[j], 1e-4 * (1 + std::abs(own[j])));
      }
    }
  }
}

TEST(a_new_family_takes_covariates_censoring_and_history) {
  Random random(2, 0);
  const std::vector<double> t = steps(400, 1.0 / 400);
  std::vector<double> x(t.size());
  std::vector<bool> marks(t.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    x[i] = std::min(10 + 3 * t[i] + kLogistic.level(0, random.exponential()), 13.0);
    marks[i] = x[i] == 13;
  }
  Sample sample(x);
  sample.set_censored(marks);
  FitOptions trend;
  trend.covariates.location = {{"t", t}};
  FitOptions longer;
  longer.history = {{100, 16, {17, {16, 18}}}};
  for (const FitOptions& options : {trend, longer}) {
    // Only the rows are taken from this plan, and they are the same for any law.
    const Plan plan(sample, GEV{}, options, Feature::single);
    Optimum optimum{{&kLogistic, 0, 0, 11, 2}};
    add_terms(plan, optimum.design);
    const Observations data = observations_of(plan, optimum.design);
    const Criterion criterion(optimum.design, data);
    const Solution<kAny> found = criterion.optimum();
    CHECK(found.status == Status::ok);
    optimum.x = found.x;
    optimum.covariance = criterion.covariance(found.x);
    const bool has_trend = optimum.design.has_covariates();
    const Interval range = profile_set(optimum, data, 3).of([](const TailCurve& law) {
      return law.parameters()[2].raw;
    });
    // The slope; or the scale, which the trend makes a little larger than 1.
    const double truth = has_trend ? 3 : 1.1;
    CHECK(range.low < truth && truth < range.high && range.high < 2.5 * range.low);
  }
}

TEST(a_gpd_takes_censoring_with_covariates) {
  Random random(6, 0);
  const std::vector<double> t = steps(4000, 1.0 / 4000);
  std::vector<double> x(t.size());
  std::vector<bool> marks(t.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double limit = i % 2 == 0 ? 3 : 8;
    x[i] = std::min(std::exp(t[i]) * box_cox(0.2, random.exponential()), limit);
    marks[i] = x[i] == limit;
  }
  Sample sample(x);
  sample.set_censored(marks);
  FitOptions options{{}, 0.0};
  options.covariates.scale = {{"t", t}};
  const Fit found = fit(sample, GPD{}, options);
  const auto log_likelihood = [&](double gamma, double log_scale, double slope) {
    double total = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double scale = std::exp(log_scale + slope * t[i]);
      total -= std::log1p(gamma * x[i] / scale) * (1 / gamma + (marks[i] ? 0 : 1)) +
               (marks[i] ? 0 : std::log(scale));
    }
    return total;
  };
  const double gamma = found.gamma();
  const double log_scale = found.params().at("log_scale");
  const double slope = found.params().at("log_scale.t");
  const double best = log_likelihood(gamma, log_scale, slope);
  CHECK_NEAR(found.log_likelihood(), best, 1e-7);
  for (const double step : {-1e-4, 1e-4}) {
    CHECK(log_likelihood(gamma + step, log_scale, slope) < best &&
          log_likelihood(gamma, log_scale + step, slope) < best &&
          log_likelihood(gamma, log_scale, slope + step) < best);
  }
  const Interval range = found.given({{"t", 1}}).confidence().isf(1e-3);
  const double truth = std::exp(1) * box_cox(0.2, std::log(1e3));
  CHECK(range.low < truth && truth < range.high && range.high < 2 * range.low);
}

TEST(the_location_of_a_lower_tail_has_the_callers_sign) {
  const std::vector<double> x = gauges(1, 60)[0];
  FitOptions options;
  options.covariates.location = {{"t", steps(60)}};
  const auto upper = fit(x, GEV{}, options).confidence().params();
  const auto lower = fit({moved(x, -1), {0, Tail::lower}}, GEV{}, options).confidence().params();
  for (const char* name : {"location", "location.t"})
    CHECK(lower.at(name).low == -upper.at(name).high);
  CHECK(lower.at("scale").low == upper.at("scale").low);
}

}  // namespace
}  // namespace tailwise::detail
