// From a request to a parametric model.
#include <algorithm>

#include "models/estimators/lmoments.hpp"
#include "models/likelihood/criterion.hpp"
#include "models/parametric/under_prior.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

Design gev_design(const Request& request, const GEV& method) {
  const SampleState& data = request.data();
  require(!request.k && !request.threshold,
          "The GEV uses every block's maximum, so it takes no k or threshold. Leave them out.");
  require(data.kept() == data.n && !data.declustered,
          "The GEV needs every value, and this sample holds only some. Use block_maxima on the "
          "whole series.");
  require(!data.has_runners_up() || (method.alpha == 0 && !method.lmoments),
          "The r largest are fitted by likelihood only. Use r = 1 for alpha or L-moments.");
  const Top top = data.top(data.n);
  const double quartiles = top[data.n / 4] - top[data.n - 1 - data.n / 4];
  const double unit = quartiles > 0 ? quartiles : top[0] - top[data.n - 1];
  return {true, method.gamma, method.alpha, data.sign(), top[data.n / 2], unit};
}

Design gpd_design(const Request& request, const GPD& method) {
  const SampleState& data = request.data();
  require(request.k || request.threshold,
          "With covariates the GPD needs a threshold or a k. Give one.");
  require(!method.alpha.chosen, "With covariates alpha must be a number, such as 0.2.");
  if (request.k) check_k(data, *request.k);
  const double threshold = request.k ? data.top(*request.k + 1)[*request.k]
                                     : data.sign() * request.threshold.value_or(0);
  const std::size_t count =
      request.k ? data.count_above(threshold) : request.count_beyond_threshold();
  if (count == 0) throw FitError(Status::ties, "The top values are all tied. Use a larger k.");
  const double share = static_cast<double>(count) / static_cast<double>(data.n);
  return {false,
          {},
          method.alpha.value,
          data.sign(),
          threshold,
          data.top(count)[count / 2] - threshold,
          -std::log(share),
          (1 - share) / static_cast<double>(count)};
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
  return report_test("Wald's test", x.dot(covariance.llt().solve(x)), parts);
}

void check_incomplete(const Request& request) {
  const bool gev = std::holds_alternative<GEV>(request.method);
  if (!takes_ranges(request.method)) {
    refuse_censored(request.data(), gev                  ? "The GEV with alpha or by L-moments"
                                    : request.covariates ? "A GPD with covariates"
                                                         : "A pooled GPD");
  }
  require(!request.history || !request.covariates,
          "The years of history have no covariates. Leave out one of the two.");
  const std::size_t measured = request.sample.n() - request.sample.censored();
  if (request.sample.censored() > 0 && measured < 3) {
    throw FitError(Status::too_few, text("GEV has no estimate: all but ", measured,
                                         " of the maxima are censored. Check the limit."));
  }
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
  const ExtremeLaw law = gev_with(lmoments(sorted.data(), sorted.size()), design.gamma);
  status = law.scale > 0 ? Status::ok : Status::no_root;
  if (status != Status::ok) return std::nullopt;
  return Eigen::Vector3d(law.gamma, law.location, std::log(law.scale)).tail(design.size());
}

double deviance_of_covariates(const Design& design, const Observations& data,
                              const Coordinates& x) {
  Design plain{design.maxima, design.gamma, 0, design.sign, design.centre, design.unit};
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
  return text(name, " against no covariates gives ", statistic, " on ", counted(freedom, "degree"),
              " of freedom: p = ", parts.covariate_pvalue, ".");
}

bool is_parametric(const Request& request) {
  return std::holds_alternative<GEV>(request.method) || request.covariates || request.is_pooled();
}

bool takes_ranges(const Method& method) {
  const auto* gev = std::get_if<GEV>(&method);
  return gev != nullptr && gev->alpha == 0 && !gev->lmoments;
}

Setup setup_of(const Request& request) {
  const auto* gev = std::get_if<GEV>(&request.method);
  const auto* gpd = std::get_if<GPD>(&request.method);
  require(gev != nullptr || gpd != nullptr, kNameALaw);
  check_incomplete(request);
  Design design = gev != nullptr ? gev_design(request, *gev) : gpd_design(request, *gpd);
  require(!(gev != nullptr ? gev->lmoments : gpd->lmoments) || !request.covariates,
          "L-moments take no covariates. Fit by likelihood.");
  require(std::isfinite(design.unit) && design.unit > 1e-305,
          "The values span more than a floating-point number can hold. Rescale them.");
  add_terms(request, design);
  Observations data = observations_of(request, design);
  if (data.index.size() < static_cast<std::size_t>(design.size()) + 2) {
    throw FitError(Status::too_few, text(gev != nullptr ? "GEV" : "GPD",
                                         " has no estimate: ", counted(data.index.size(), "value"),
                                         " are too few for ", design.size(),
                                         " parameters. Use more, or fewer covariates."));
  }
  return {std::move(design), std::move(data)};
}

void refuse_estimate(const Design& design, Status status, bool lmoments) {
  const char* why = "no such law has these L-moments. Check the data for ties and gross values.";
  throw FitError(
      status,
      text(design.maxima ? "GEV" : "GPD", " has no estimate: ",
           lmoments ? why
                    : text("the criterion has no optimum inside the parameter space. Few values, "
                           "ties and a very short tail all cause this. Try ",
                           design.maxima && !design.prior ? "the prior (prior), " : "",
                           "L-moments (lmoments), a fixed gamma or fewer covariates.")));
}

Fitted fit_parametric(const Request& request, const Tuning& tuning) {
  Setup setup = setup_of(request);
  const auto* gev = std::get_if<GEV>(&request.method);
  if (request.is_pooled() || (gev != nullptr && gev->prior))
    return fit_under_prior(request, std::move(setup), tuning);
  const Observations& data = setup.data;
  ParametricParts parts{{std::move(setup.design)}, data.index.size()};
  parts.lmoments = gev != nullptr ? gev->lmoments : std::get<GPD>(request.method).lmoments;
  Optimum& optimum = parts.optimum;
  Status status{};
  const std::optional<Coordinates> x = estimate(optimum.design, data, parts.lmoments, status);
  if (!x) refuse_estimate(optimum.design, status, parts.lmoments);
  const Criterion criterion(optimum.design, data);
  optimum.x = *x;
  optimum.covariance = parts.lmoments ? simulated_covariance(optimum, data)
                                      : Eigen::MatrixXd(criterion.covariance(*x));
  parts.log_likelihood = criterion.log_likelihood(*x);
  parts.apart.discounted = discounted(optimum, data);
  std::string explanation = request.covariates ? test_covariates(data, parts) : "";
  return {request, make_parametric(std::move(parts)), std::move(explanation)};
}

}  // namespace tailwise::detail
