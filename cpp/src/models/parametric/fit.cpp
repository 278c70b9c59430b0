// From a plan to a parametric model.
#include <algorithm>

#include "models/likelihood/criterion.hpp"
#include "models/parametric/parametric.hpp"
#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

constexpr const char* kTooWide =
    "The values span more than a floating-point number can hold. Rescale them.";

/// Only the expected moments of an upper tail have a place for zeros: among the low outliers.
void check_logarithms(const Plan& plan, const Top& top) {
  const double side = plan.law().logarithm.side;
  const double least = side * top[side > 0 ? top.size - 1 : 0];
  if (side == 0 || least > 0) return;
  require(least == 0, "A law of logarithms needs values that are not negative, and one is ", least,
          ". Check it, or fit the values themselves (without log).");
  if (side > 0 && plan.law().expected_moments) return;
  refuse("Some values are 0, which has no logarithm. ",
         side > 0 ? "Use 'lp3' by expected moments, which counts them as low outliers, or fit "
                    "the values themselves (without log)."
                  : "In the lower tail they are the rarest values, so they cannot be set aside. "
                    "Fit the values themselves (without log), with bound=0.");
}

Design design_of_maxima(const Plan& plan) {
  const LawSettings& law = plan.law();
  const Top top = plan.data().top(plan.data().n);
  check_logarithms(plan, top);
  Design design{law.family, law.shape, law.alpha};
  design.logarithm = law.logarithm;
  if (law.expected_moments) design.low_threshold = low_threshold_of(plan);
  const std::size_t n = law.logarithm.side > 0 ? top.count_above(0) : top.size;
  const auto value = [&](std::size_t rank) { return law.logarithm.inward(top[rank]); };
  const double quartiles = value(n / 4) - value(n - 1 - n / 4);
  design.centre = value(n / 2);
  design.unit = quartiles > 0 ? quartiles : value(0) - value(n - 1);
  // One far value sets the scale of a light tail, and any moment. The solver takes steps of about
  // one unit, and the powers of a value must not overflow.
  if ((law.shape == 0.0 && law.alpha == 0 && !law.prior) || law.lmoments || law.expected_moments)
    design.unit = std::max(design.unit, (value(0) - value(n - 1)) / static_cast<double>(n));
  return design;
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

/// It needs no derivatives, and holds for any shape.
double plain_log_likelihood(const Optimum& optimum, const Observations& data) {
  const Design& design = optimum.design;
  const double shape = design.gamma_of(optimum.x);
  const double log_scale = optimum.x[design.scale_at()];
  const auto depth = [&](double y) {
    return design.family->depth(shape, (y - optimum.x[design.location_at()]) / std::exp(log_scale));
  };
  const std::vector<double> z = standardised(optimum, data);
  double total = log_jacobian(design, data);
  for (std::size_t i = 0; i < z.size(); ++i) {
    poll_interrupt(i);
    const double weight = data.weight.empty() ? 1 : data.weight[i];
    if (weight > 0) total += weight * (design.family->log_density(shape, z[i]) - log_scale);
  }
  for (const Range& range : data.ranges)
    total -= range.count * depth_between(depth(range.low), depth(range.high));
  return total;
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

std::optional<Coordinates> estimate(const ParametricParts& parts, const Observations& data,
                                    Status& status) {
  if (parts.moments) {
    std::optional<Coordinates> x = parts.moments->estimate(parts.optimum.design, data);
    status = x ? Status::ok : Status::no_root;
    return x;
  }
  const Solution<kAny> found = Criterion(parts.optimum.design, data).optimum();
  status = found.status;
  return status == Status::ok ? std::optional(found.x) : std::nullopt;
}

void add_moments(const Plan& plan, const Observations& data, ParametricParts& parts) {
  const Design& design = parts.optimum.design;
  if (plan.law().lmoments) parts.moments = lmoment_estimator(parts.count);
  if (!plan.law().expected_moments) return;
  parts.moments = expected_moments(plan, design, data, parts.regional_years);
  parts.outliers.discounted = low_outliers_of(plan.data(), design);
  if (design.low_threshold > -kInfinity) parts.outliers.low_threshold = design.low_threshold;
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
  require(std::isfinite(design.unit) && design.unit > 1e-305, kTooWide);
  add_terms(plan, design);
  Observations data = observations_of(plan, design);
  const auto is_finite = [](double y) { return std::isfinite(y); };
  require(design.logarithm.side == 0 || std::all_of(data.y.begin(), data.y.end(), is_finite),
          "A law of logarithms needs a history whose levels are above 0. Check them.");
  const std::size_t count = data.index.size();
  const auto censored = std::count_if(data.ranges.begin(), data.ranges.end(),
                                      [&](const Range& range) { return range.row < count; });
  if (const std::size_t exact = count - static_cast<std::size_t>(censored);
      censored > 0 && exact < 3) {
    throw FitError(Status::too_few, text("The ", family.name, " has no estimate: all but ", exact,
                                         " of its values are censored. Check the limit."));
  }
  if (count < static_cast<std::size_t>(design.size()) + 2) {
    throw FitError(Status::too_few, text("The ", family.name, " has no estimate: ",
                                         plural(count, "value"), " are too few for ", design.size(),
                                         " parameters. Use more, or fewer covariates."));
  }
  return {std::move(design), std::move(data)};
}

void refuse_estimate(const Plan& plan, Status status) {
  const bool of_maxima = plan.is(Kind::laws);
  const bool of_gev = plan.law().family == &gev_family();
  const std::string ways = separated(
      std::array{of_maxima && plan.allows(Kind::law) && !plan.law().prior
                     ? (of_gev ? "the prior (prior)" : "the GEV with its prior")
                     : "",
                 of_maxima && plan.allows(Kind::lmoment_law) ? "L-moments (lmoments)" : "",
                 of_gev ? "a fixed gamma" : "", of_maxima ? "" : "a larger k",
                 plan.has(Feature::covariates) ? "fewer covariates" : ""},
      ", or ");
  const std::string why =
      plan.law().lmoments
          ? "no such law has these L-moments. Check the data for ties and gross values."
      : plan.law().expected_moments
          ? "its expected moments do not settle. Check that the history agrees with the record, "
            "and any low threshold. Or try a law by likelihood."
          : "the criterion has no optimum inside the parameter space. Few values, ties and a "
            "very short tail all cause this. Try " +
                ways + ".";
  throw FitError(status, text("The ", plan.law().family->name, " has no estimate: ", why));
}

Fitted fit_parametric(const Plan& plan, const Tuning& tuning) {
  Setup setup = setup_of(plan);
  if (plan.has(Feature::pool) || plan.law().prior)
    return fit_under_prior(plan, std::move(setup), tuning);
  const Observations& data = setup.data;
  ParametricParts parts{{std::move(setup.design)}, data.index.size()};
  Optimum& optimum = parts.optimum;
  const Design& design = optimum.design;
  const SkewWeight weight = skew_weight(plan, design, data);
  if (std::isnan(weight.regional_years)) refuse_estimate(plan, Status::no_root);
  parts.regional_years = weight.regional_years;
  add_moments(plan, data, parts);
  Status status{};
  const std::optional<Coordinates> x = estimate(parts, data, status);
  if (!x) refuse_estimate(plan, status);
  optimum.x = *x;
  std::string explanation;
  if (parts.moments) {
    require(std::isfinite(design.unit * std::exp((*x)[design.scale_at()])), kTooWide);
    optimum.covariance = parts.moments->covariance(design, *x);
    parts.log_likelihood = plain_log_likelihood(optimum, data);
    if (plan.law().expected_moments)
      explanation = expected_moments_in_words(plan, design, weight, (*x)[0]);
  } else {
    const Criterion criterion(design, data);
    optimum.covariance = criterion.covariance(*x);
    parts.log_likelihood = criterion.log_likelihood(*x);
    parts.outliers.discounted = discounted(optimum, data);
    if (plan.has(Feature::covariates)) explanation = test_covariates(data, parts);
  }
  return {plan, make_parametric(std::move(parts)), std::move(explanation)};
}

}  // namespace tailwise::detail
