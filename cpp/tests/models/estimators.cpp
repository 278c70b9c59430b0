// The named estimators, against their formulas and finite differences.
#include <numeric>

#include "check.hpp"
#include "models/estimators/criteria.hpp"
#include "models/estimators/logs.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

template <int N, class Criterion>
void check_derivatives(const Criterion& criterion, const Vector<N>& x) {
  constexpr double kStep = 1e-5;
  Local<N> here;
  CHECK(criterion(x, here));
  for (int i = 0; i < N; ++i) {
    Local<N> up;
    Local<N> down;
    CHECK(criterion(x + kStep * Vector<N>::Unit(i), up) &&
          criterion(x - kStep * Vector<N>::Unit(i), down));
    const double tolerance = 1e-6 * (1 + here.hessian.norm());
    CHECK_NEAR(here.gradient[i], (up.value - down.value) / (2 * kStep), tolerance);
    for (int j = 0; j < N; ++j) {
      CHECK_NEAR(here.hessian(i, j), (up.gradient[j] - down.gradient[j]) / (2 * kStep), tolerance);
    }
  }
}

TEST(panels_lead_to_the_optimum_of_the_plain_sum) {
  constexpr std::size_t kK = 2500;
  std::vector<std::size_t> each_once(kK);
  std::iota(each_once.begin(), each_once.end(), 1);
  const auto compare = [](const auto& through_panels, const auto& plain, const Vector<2>& start) {
    const Search<2> search{{-12, -10}, {12, 10}, 0.5, 1e-7};
    const Solution<2> expected = minimise<2>(plain, start, search);
    if (expected.status != Status::ok) return 0;
    const Solution<2> found = minimise<2>(through_panels, expected.x, search);
    CHECK_NEAR((found.x - expected.x).norm(), 0, 1e-7);
    return 1;
  };
  int compared = 0;
  for (const double shift : {0.0, -0.9, 10.0}) {
    const Top top = state_of(Sample(moved(frechet(3000), 1, 1 + shift))).top(kK + 1);
    const Buffer<double> drops = log_drops(top);
    for (const std::size_t k : {std::size_t{150}, std::size_t{600}, kK}) {
      for (const double alpha : {0.0, 0.5, 1.0}) {
        test_case = text("shift ", shift, ", k ", k, ", alpha ", alpha);
        CompressedPoints logs(drops.data(), kK);
        CompressedPoints all_logs(drops.data(), each_once);
        for (const double rho : {-0.3, -1.0, -3.0}) {
          compared += compare(EpdCriterion{logs, k, drops[k], alpha, rho},
                              EpdCriterion{all_logs, k, drops[k], alpha, rho},
                              {std::log(median_index(drops, k)), 0});
        }
        CompressedPoints values(top.x, kK);
        CompressedPoints all_values(top.x, each_once);
        const double unit = top[k / 2] - top[k];
        compared += compare(GpdCriterion{values, k, top[k], top[0], unit, alpha},
                            GpdCriterion{all_values, k, top[k], top[0], unit, alpha}, {0.5, 0});
      }
    }
  }
  CHECK(compared > 90);
}

TEST(derivatives_agree_with_finite_differences) {
  for (const std::size_t k : {37U, 3001U}) {  // summed directly, and through panels
    const Top top = state_of(Sample(frechet(5000))).top(k + 1);
    const Buffer<double> drops = log_drops(top);
    const Buffer<double> z = spacings(top);
    const Buffer<double> log_rank = log_ranks(k);
    Buffer<double> power(k);
    std::transform(log_rank.begin(), log_rank.end(), power.begin(),
                   [](double c) { return std::exp(0.7 * c); });
    CompressedPoints logs(drops.data(), k);
    CompressedPoints values(top.x, k);
    SpacingSums fixed(power.data(), z.data(), k, true);
    SpacingSums joint(log_rank.data(), z.data(), k, true);
    for (const double alpha : {0.0, 1e-9, 0.5, 2.0}) {
      for (const Vector<2>& x : {Vector<2>(-0.7, 0.3), Vector<2>(-1.5, -1), Vector<2>(0.8, -0.5)}) {
        check_derivatives<2>(EpdCriterion{logs, k, drops[k], alpha, -1}, x);
        check_derivatives<2>(ErmCriterion<2>{fixed, k, power[k - 1], 0.5, alpha}, x);
        check_derivatives<3>(ErmCriterion<3>{joint, k, log_rank[k - 1], 0.5, alpha},
                             {x[0], x[1], -1.3});
      }
      for (const double gamma : {-0.001, 0.0, 0.004, 0.6, 3.0}) {
        check_derivatives<2>(GpdCriterion{values, k, top[k], top[0], 2, alpha}, {gamma, 0.2});
        check_derivatives<1>(
            RatioCriterion{log_rank.data(), z.data(), k - 1, log_rank[k - 1], alpha},
            Vector<1>(gamma));
      }
    }
    for (const double beta : {-1.0, 0.0, 0.5, 1.0, 2.0}) {
      for (const double x : {-0.1, 0.2})
        check_derivatives<1>(DualCriterion{logs, k, drops[k], beta, 0.5}, Vector<1>(x));
    }
  }
}

TEST(every_method_finds_the_level) {
  const Sample sample(frechet(3000));
  for (const Method& method : methods()) {
    const Fit fit = tailwise::fit(sample, method, 600);
    CHECK_NEAR(fit.isf(0.05), 4.415, 0.6);
    CHECK_NEAR(fit.sf(fit.isf(1e-3)), 1e-3, 1e-9);
    const Interval range = fit.confidence().expected_shortfall(0.99);
    CHECK(range.low < fit.expected_shortfall(0.99) && fit.expected_shortfall(0.99) < range.high);
    CHECK(reopened(fit).isf(1e-5) == fit.isf(1e-5));
  }
}

TEST(every_method_chooses_its_own_k) {
  const Sample sample(frechet(3000));
  for (const Method& method : methods()) {
    const Fit fit = tailwise::fit(sample, method);
    const Interval range = fit.confidence().isf(1e-4);
    CHECK(range.low < 100 && 100 < range.high);
    CHECK(reopened(fit).confidence().isf(1e-4).high == range.high);
    if (!std::holds_alternative<Auto>(method))
      CHECK(tailwise::fit(sample, method, fit.k()).isf(1e-4) == fit.isf(1e-4));
    CHECK(!fit.notes().empty() || !std::holds_alternative<WeibullTail>(method));
  }
}

TEST(censored_values_and_draws) {
  std::vector<double> x = frechet(5000);
  std::vector<bool> marks(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double limit = 4 + static_cast<double>(i % 5) * 6;
    marks[i] = x[i] > limit;
    x[i] = std::min(x[i], limit);
  }
  Sample sample(x);
  sample.set_censored(marks);
  for (const Method& method : std::vector<Method>{Auto{}, Hill{}, GPD{}}) {
    const Fit fit = tailwise::fit(sample, method, 500);
    const Interval range = fit.confidence(0.99, {IntervalKind::bootstrap, 199}).isf(1e-4);
    CHECK(range.low < 100 && range.high > 100);
    CHECK(reopened(fit).rvs(99) == fit.rvs(99));
  }
  CHECK(throws<DataError>([&] { tailwise::fit(sample, EPD{}, 500); }));
}

TEST(hill_moment_and_pickands_are_their_formulas) {
  const Sample sample(frechet(900));
  const std::vector<double> top = sample.top(201);
  double first = 0;
  double second = 0;
  for (std::size_t j = 0; j < 200; ++j) {
    first += std::log(top[j] / top[200]) / 200;
    second += square(std::log(top[j] / top[200])) / 200;
  }
  const Fit hill = fit(sample, Hill{}, 200);
  CHECK_NEAR(hill.gamma(), first, 1e-12);
  CHECK_NEAR(hill.standard_errors().at("gamma"), first / std::sqrt(200), 1e-8);
  CHECK_NEAR(hill.isf(1e-4), top[200] * std::pow(200 / 0.09, first), 1e-8);
  CHECK_NEAR(hill.expected_shortfall(0.999), hill.isf(1e-3) / (1 - first), 1e-7);
  CHECK_NEAR(fit(sample, Moment{}, 200).gamma(), first + 1 - 0.5 / (1 - square(first) / second),
             1e-11);
  CHECK_NEAR(fit(sample, DualDivergence{0}, 200).gamma(), first, 1e-6);
  CHECK_NEAR(fit(sample, Pickands{}, 200).gamma(),
             std::log2((top[49] - top[99]) / (top[99] - top[199])), 1e-12);
}

TEST(a_change_of_unit_moves_the_levels_and_not_gamma) {
  const std::vector<double> x = frechet(1500);
  for (const Method& method : methods()) {
    const Fit plain = fit(x, method, 400);
    const Fit scaled = fit(moved(x, 1e6), method, 400);
    CHECK_NEAR(scaled.gamma(), plain.gamma(), 1e-5);
    CHECK_NEAR(scaled.isf(1e-4) / plain.isf(1e-4) / 1e6, 1, 1e-4);
  }
}

TEST(a_robust_method_resists_what_hill_follows) {
  std::vector<double> x = frechet(2000);
  const double clean = fit(x, Hill{}, 300).gamma();
  std::fill_n(x.begin(), 8, 1e7);
  CHECK(fit(x, Hill{}, 300).gamma() > clean + 0.3);
  for (const Method& method : std::vector<Method>{EPD{}, GPD{0.3}, TruncatedPareto{8}}) {
    const Fit robust = fit(x, method, 300);
    CHECK(std::abs(robust.gamma() - clean) < 0.2 && robust.outliers().size() == 8);
    CHECK(robust.trusting().isf(1e-4) > 3 * robust.isf(1e-4));
  }
}

TEST(each_rule_gives_the_fit_at_its_k) {
  const Sample sample(frechet(800));
  for (const Rule rule : {Rule::amse, Rule::bootstrap, Rule::stability, Rule::ks}) {
    const Fit chosen = fit(sample, Hill{}, {{}, {}, rule});
    CHECK(chosen.gamma() == fit(sample, Hill{}, chosen.k()).gamma());
    CHECK_NEAR(chosen.gamma(), 0.5, 0.2);
  }
}

}  // namespace
}  // namespace tailwise::detail
