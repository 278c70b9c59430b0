// Fits by moments, the test for low outliers, and the comparison of fits.
#include "check.hpp"
#include "models/moments/grubbs_beck.hpp"
#include "models/moments/moment_errors.hpp"
#include "support/numerics/quadrature.hpp"

namespace tailwise::detail {
namespace {

std::vector<double> pearson_values(std::size_t count, double skew, Random random) {
  std::vector<double> x(count);
  for (double& value : x) value = GammaLaw(skew).level(random.exponential());
  std::sort(x.begin(), x.end(), std::greater<>());
  return x;
}

double statistic_of(const std::vector<double>& descending, std::size_t rank) {
  const auto above = static_cast<Eigen::Index>(descending.size() - rank);
  const Eigen::Map<const Eigen::ArrayXd> rest(descending.data(), above);
  const double variance = (rest - rest.mean()).square().sum() / static_cast<double>(above - 1);
  return (descending[descending.size() - rank] - rest.mean()) / std::sqrt(variance);
}

TEST(the_moments_within_a_range_are_its_integrals) {
  for (const double skew : {-1.2, 0.0, 0.1, 0.9}) {
    const GammaLaw law(skew);
    for (const Interval range : {Interval{-1.5, 0.3}, {0.8, 1.4}, {-2, -1.9}}) {
      const MomentsWithin found = moments_within(law, range.low, range.high);
      for (int k = 0; k < found.powers.size(); ++k) {
        const auto f = [&](double z) { return std::pow(z, k) * std::exp(law.log_density(z)); };
        CHECK_NEAR(found.chance * found.powers[k], integrate(f, range.low, range.high, 1e-12),
                   1e-7);
      }
    }
  }
}

TEST(the_variance_of_a_skew_is_the_textbooks) {
  const double skew = 0.7;
  const MomentErrors errors = moment_errors({{100}}, {skew, 3, 1});
  CHECK_NEAR(errors.covariance(0, 0), 0.06 * (1 + 1.5 * square(skew) + 5 * std::pow(skew, 4) / 16),
             1e-12);
  CHECK_NEAR(errors.years_of_skew, 100, 1e-9);
}

TEST(the_grubbs_beck_pvalues_are_uniform_for_normal_values) {
  constexpr std::uint64_t kSamples = 1500;
  for (const std::size_t rank : {std::size_t{1}, std::size_t{4}, std::size_t{15}}) {
    double small = 0;
    for (std::uint64_t i = 0; i < kSamples; ++i) {
      const std::vector<double> x = pearson_values(30, 0, Random(rank, i));
      small += grubbs_beck_pvalue(x.size(), rank, statistic_of(x, rank)) < 0.1 ? 1 : 0;
    }
    CHECK_NEAR(small / kSamples, 0.1, 0.025);
  }
}

TEST(the_quick_score_changes_no_count_of_low_outliers) {
  std::size_t with_any = 0;
  for (std::uint64_t i = 0; i < 400; ++i) {
    const std::size_t count = std::array<std::size_t, 5>{10, 15, 24, 50, 120}.at(i % 5);
    const std::vector<double> x = pearson_values(count, i % 2 == 0 ? -0.5 : -1.5, Random(1, i));
    std::size_t expected = 0;
    bool unbroken = true;
    for (std::size_t rank = 1; rank <= count / 2; ++rank) {
      const double p = grubbs_beck_pvalue(count, rank, statistic_of(x, rank));
      unbroken = unbroken && p < 0.1;
      if (unbroken || p < 0.005) expected = rank;
    }
    CHECK(count_low_outliers(x) == expected);
    with_any += expected > 0 ? 1 : 0;
  }
  CHECK(with_any > 150);
}

TEST(laws_are_compared_on_one_sample) {
  std::vector<double> x = gauges(1, 50)[0];
  x.push_back(0);
  const Pearson3 bulletin{true, false, RegionalSkew{0.2, 0.1}};
  const Comparison found = compare(x, {GEV{}, Normal{}, bulletin, Normal{true}, Hill{}}, {20});
  CHECK(found.top == 20 && found.rows[0].aic > 0 && std::isnan(found.rows[2].aic));
  CHECK(!found.rows[3].fit && !found.rows[3].message.empty() && found.rows[4].qq_error > 0);
  const Fit own = fit(x, bulletin);
  CHECK(own.outliers().back() == 50 &&
        found.rows[2].fit.value_or(fit(x)).isf(0.01) == own.isf(0.01));
  CHECK(reopened(own).confidence().isf(0.01).high == own.confidence().isf(0.01).high);
}

}  // namespace
}  // namespace tailwise::detail
