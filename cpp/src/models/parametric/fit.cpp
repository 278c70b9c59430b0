// From a plan to a parametric model.
#include <algorithm>

#include "models/likelihood/criterion.hpp"
#include "models/parametric/parametric.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

Design design_of_maxima(const Plan& plan) {
  const SampleState& data = plan.data();
  const Top top = data.top(data.n);
  const double quartiles = top[data.n / 4] - top[data.n - 1 - data.n / 4];
  const double unit = quartiles > 0 ? quartiles : top[0] - top[data.n - 1];
  return {plan.law().family, plan.law().shape, plan.law().alpha, top[data.n / 2], unit};
}

Design design_of_excesses(const Plan& plan) {
  const SampleState& data = plan.data();
  if (plan->k) check_k(data, *plan->k);
  const double threshold = plan->k ? data.top(*plan->k + 1)[*plan->k] : plan->threshold.value_or(0);
  const std::size_t count = plan->k ? data.count_above(threshold) : plan.count_beyond_threshold();
  if (count == 0) throw FitError(Status::ties, "The top values are all tied. Use a larger k.");
  const auto survival = survival_of(data);
  const double share = survival ? survival->beyond(threshold)
                                : static_cast<double>(count) / static_cast<double>(data.n);
  const double worth = survival ? share * survival->effective_n(share) : static_cast<double>(count);
  return {plan.law().family,
          {},
          plan.law().alpha,
          threshold,
          data.top(count)[count / 2] - threshold,
          -std::log(share),
          (1 - share) / worth};
}

/// L-moments have no simple variance, so it is taken over a fixed set of samples of the fitted law.
Eigen::MatrixXd simulated_covariance(const Optimum& optimum, const Observations& data) {
  constexpr int kSamples = 200;
  Eigen::MatrixXd total = Eigen::MatrixXd::Zero(optimum.x.size(), optimum.x.size());
  double count = 0;
  for (std::uint64_t i = 0; i < kSamples; ++i) {
    Status status{};
    const auto x = estimate(optimum.design, redrawn(optimum, data, Random(0, i)), true, status);
    if (!x) continue;
    total += (*x - optimum.x).lazyProduct((*x - optimum.x).transpose());
    ++count;
  }
  return total / count;
}

/// The values with almost no weight that their laws cannot account for.
Ranks discounted(const Optimum& optimum, const Observations& data) {
  Ranks ranks;
  if (optimum.design.alpha == 0) return ranks;
  const std::vector<double> weights = weights_of(optimum, data);
  const double rare = 0.01 / static_cast<double>(weights.size());
  // A weight is about the chance of a value this far out, to the power below.
  const double power =
      optimum.design.alpha * (1 + std::max(optimum.design.gamma_of(optimum.x), 0.0));
  for (std::size_t j = 0; j < weights.size(); ++j) {
    if (weights[j] < std::min(0.05, std::pow(rare, power))) ranks.add({j - ranks.size(), 1});
  }
  return ranks;
}

std::string test_covariates(const Observations& data, ParametricParts& parts) {
  const Optimum& optimum = parts.optimum;
  if (optimum.design.alpha == 0) {
    return report_test("The likelihood-ratio test",
                       deviance_of_covariates(optimum.design, data, optimum.x), parts);
  }
  // The other coordinates are taken out by giving them no estimate and no correlation.
  Coordinates x = optimum.x;
  Matrix<kAny> covariance = optimum.covariance;
  for (const int i : optimum.design.intercepts()) {
    if (i < 0) continue;
    x[i] = 0;
    covariance.row(i).setZero();
    covariance.col(i).setZero();
    covariance(i, i) = 1;
  }
  return report_test("Wald's test", x.dot(cholesky_solve(covariance, x)), parts);
}

}  // namespace

std::optional<Coordinates> estimate(const Design& design, const Observations& data,
                                    bool by_lmoments, Status& status) {
  if (!by_lmoments) {
    const Solution<kAny> found = Criterion(design, data).optimum();
    status = found.status;
    return status == Status::ok ? std::optional(found.x) : std::nullopt;
  }
  std::vector<double> sorted = data.y;
  kernels().sort(sorted.data(), sorted.size(), 0, sorted.size());
  const LawParameters law =
      design.family->with_lmoments(lmoments(sorted.data(), sorted.size()), design.gamma);
  status = law.scale > 0 ? Status::ok : Status::no_root;
  if (status != Status::ok) return std::nullopt;
  return Eigen::Vector3d(law.shape, law.location, std::log(law.scale)).tail(design.size());
}

double deviance_of_covariates(const Design& design, const Observations& data,
                              const Coordinates& x) {
  Design plain{design.family, design.gamma, 0, design.centre, design.unit};
  plain.prior = design.prior;
  const Observations alone{data.y, data.last, data.exact,  data.index,
                           {},     {},        data.weight, data.ranges};
  const Criterion criterion(plain, alone);
  Coordinates start(plain.size());
  for (int i = 0; i < 3; ++i) {
    if (plain.intercepts()[i] >= 0) start[plain.intercepts()[i]] = x[design.intercepts()[i]];
  }
  Solution<kAny> found = design.prior ? criterion.optimum_from(start, 1e-4) : criterion.optimum();
  if (design.prior && found.status != Status::ok) found = criterion.optimum();
  Local<kAny> with;
  if (found.status != Status::ok || !Criterion(design, data)(x, with)) return kNaN;
  return std::max(2 * (found.local.value - with.value), 0.0);
}

std::string report_test(const char* name, double statistic, ParametricParts& parts) {
  if (std::isnan(statistic))
    return "The fit without covariates has no optimum, so there is no test against it.";
  const Design& design = parts.optimum.design;
  const std::size_t freedom = design.location.size() + design.scale.size();
  parts.covariate_pvalue = chi_squared_sf(statistic, static_cast<int>(freedom));
  return text(name, " against no covariates gives ", statistic, " on ", plural(freedom, "degree"),
              " of freedom: p = ", parts.covariate_pvalue, ".");
}

Setup setup_of(const Plan& plan) {
  const Family& family = *plan.law().family;
  Design design = family.of_excesses ? design_of_excesses(plan) : design_of_maxima(plan);
  require(std::isfinite(design.unit) && design.unit > 1e-305,
          "The values span more than a floating-point number can hold. Rescale them.");
  add_terms(plan, design);
  Observations data = observations_of(plan, design);
  const std::size_t count = data.index.size();
  const auto censored = std::count_if(data.ranges.begin(), data.ranges.end(),
                                      [&](const Range& range) { return range.row < count; });
  if (const std::size_t exact = count - static_cast<std::size_t>(censored);
      censored > 0 && exact < 3) {
    throw FitError(Status::too_few, text(family.name, " has no estimate: all but ", exact,
                                         " of its values are censored. Check the limit."));
  }
  if (count < static_cast<std::size_t>(design.size()) + 2) {
    throw FitError(Status::too_few, text(family.name, " has no estimate: ", plural(count, "value"),
                                         " are too few for ", design.size(),
                                         " parameters. Use more, or fewer covariates."));
  }
  return {std::move(design), std::move(data)};
}

void refuse_estimate(const Plan& plan, Status status) {
  const bool of_maxima = plan.is(Kind::laws);
  const std::string ways = separated(
      std::array{
          of_maxima && plan.allows(Kind::law) && !plan.law().prior ? "the prior (prior)" : "",
          of_maxima && plan.allows(Kind::lmoment_law) ? "L-moments (lmoments)" : "",
          of_maxima ? "a fixed gamma" : "a larger k",
          plan.has(Feature::covariates) ? "fewer covariates" : ""},
      ", or ");
  throw FitError(
      status,
      text(plan.law().family->name, " has no estimate: ",
           plan.law().lmoments
               ? "no such law has these L-moments. Check the data for ties and gross values."
               : "the criterion has no optimum inside the parameter space. Few values, ties and a "
                 "very short tail all cause this. Try " +
                     ways + "."));
}

Fitted fit_parametric(const Plan& plan, const Tuning& tuning) {
  Setup setup = setup_of(plan);
  if (plan.has(Feature::pool) || plan.law().prior)
    return fit_under_prior(plan, std::move(setup), tuning);
  const Observations& data = setup.data;
  ParametricParts parts{{std::move(setup.design)}, data.index.size()};
  parts.lmoments = plan.law().lmoments;
  Optimum& optimum = parts.optimum;
  Status status{};
  const std::optional<Coordinates> x = estimate(optimum.design, data, parts.lmoments, status);
  if (!x) refuse_estimate(plan, status);
  const Criterion criterion(optimum.design, data);
  optimum.x = *x;
  optimum.covariance = parts.lmoments ? simulated_covariance(optimum, data)
                                      : Eigen::MatrixXd(criterion.covariance(*x));
  parts.log_likelihood = criterion.log_likelihood(*x);
  parts.outliers.discounted = discounted(optimum, data);
  std::string explanation = plan.has(Feature::covariates) ? test_covariates(data, parts) : "";
  return {plan, make_parametric(std::move(parts)), std::move(explanation)};
}

}  // namespace tailwise::detail
