#include "models/threshold/rules.hpp"

#include <algorithm>

#include "models/threshold/along.hpp"
#include "models/threshold/threshold_model.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

[[noreturn]] void no_choice(const Traits& traits) {
  throw FitError(
      Status::no_optimum,
      text(traits.name,
           " has no estimate at any k that the rule tried. Ties, too few "
           "values or a tail of another shape cause this. Try ",
           traits.has(Traits::takes_logs) ? "GPD, which suits any kind of tail, or " : "",
           "the automatic fit."));
}

/// The estimates that exist at these k.
std::vector<Estimate> estimates_at(const Estimator& estimator, const Top& top,
                                   const std::vector<std::size_t>& grid,
                                   const Execution& execution) {
  std::vector<Estimate> found(grid.size());
  solve_along(estimator, top, {grid}, execution,
              [&](std::size_t i, const Estimate& e) { found[i] = e; });
  const auto failed = [](const Estimate& e) { return e.status != Status::ok; };
  found.erase(std::remove_if(found.begin(), found.end(), failed), found.end());
  if (found.empty()) no_choice(estimator.traits);
  return found;
}

/// The k of the lowest finite score.
template <class Score>
std::size_t lowest(std::size_t count, const Traits& traits, const Score& score) {
  std::pair<double, std::size_t> best{kInfinity, 0};
  for (std::size_t i = 0; i < count; ++i) {
    const std::pair<double, std::size_t> here = score(i);
    if (here.first < best.first) best = here;
  }
  if (best.second == 0) no_choice(traits);
  return best.second;
}

// Hill's variance and squared bias, both estimated by the exponential regression model.
std::size_t hill_amse(const FitWithoutK& fit, const Top& top, const Execution& execution) {
  const EstimatorPtr erm = make_estimator(ERM{0.0, Rho::estimate()}, estimate_rho(top));
  const auto fits = estimates_at(*erm, top, k_grid(10, top.size - 1, 2000, 100), execution);
  return lowest(fits.size(), fit.estimator.traits, [&](std::size_t i) {
    const auto [gamma, b, rho, unused] = fits[i].value;
    return std::pair{square(gamma) / fits[i].count() + square(b / (1 - rho)), fits[i].k};
  });
}

/// A rule made for another estimator may land where this one has no estimate.
std::size_t nearest_usable(const FitWithoutK& fit, const Top& top, std::size_t k,
                           const Execution& execution) {
  if (solve(fit.estimator, top.first(k + 1)).status == Status::ok) return k;
  const auto fits = estimates_at(fit.estimator, top, k_grid(1, top.size - 1, 200, 50), execution);
  return lowest(fits.size(), fit.estimator.traits, [&](std::size_t i) {
    return std::pair{std::abs(std::log(fits[i].count() / static_cast<double>(k))), fits[i].k};
  });
}

std::size_t nearest_fit(const FitWithoutK& fit, const Top& top, const Execution& execution) {
  const std::size_t first = std::max<std::size_t>(10, fit.estimator.traits.smallest_k);
  const auto fits =
      estimates_at(fit.estimator, top, k_grid(first, top.size - 1, 2000, 100), execution);
  std::vector<double> distances(fits.size());
  parallel_for(fits.size(), execution, [&](std::size_t i, const Checkpoint& /*unused*/) {
    distances[i] = ks_distance(fit.estimator, fits[i], top, 2000);
  });
  return lowest(fits.size(), fit.estimator.traits,
                [&](std::size_t i) { return std::pair{distances[i], fits[i].k}; });
}

// The path is stable at k if the estimates down to k / 8 do not lie mostly to one side of it by
// more than their sampling error. By the time a drift is visible the bias is already too large,
// so step back from the largest such k.
std::size_t most_stable(const FitWithoutK& fit, const Top& top, const Execution& execution) {
  constexpr double kErrors = 1.25;
  constexpr double kWindow = 8;
  constexpr double kStepBack = 0.7;
  const Estimator& estimator = fit.estimator;
  const std::size_t last = std::min(top.size - 1, std::max<std::size_t>(top.n / 2, 10));
  const std::size_t first =
      std::max(std::min<std::size_t>(20, last / 2), 2 * estimator.traits.smallest_k - 2);
  std::vector<std::array<double, 3>> path;  // k, the estimate, its standard error
  for (const Estimate& e :
       estimates_at(estimator, top, k_grid(std::min(first, last), last, 0, 8), execution)) {
    const auto parameters = estimator.parameters(e);
    const std::size_t index = tail_index_at(parameters);
    double value = parameters[index].raw;
    double error = standard_errors(estimator, e)[index];
    if (const std::optional<double> target = fit.plan->target) {
      if (-std::log(*target) <= e.start()) continue;
      const auto level = [&](const TailCurve& curve) { return curve.level(-std::log(*target)); };
      const Interval range = ellipsoid(estimator, e, 0.6827).of(level);
      const auto scaled = [&](double x) { return std::log(x - top[last]); };
      value = scaled(level(MethodTail(estimator, e)));
      error = std::abs(scaled(range.high) - scaled(range.low)) / 2;
    }
    if (std::isfinite(value)) path.push_back({e.count(), value, error});
  }
  if (path.empty()) no_choice(estimator.traits);
  // Errors are scaled up from the larger k, where they are better known. The estimates share
  // their data, so the variance of a difference is the difference of the variances.
  const auto drifts = [&](auto at) {
    const auto [k, value, error] = *at;
    std::vector<double> deviations;
    for (auto earlier = path.begin(); earlier != at; ++earlier) {
      if ((*earlier)[0] * kWindow < k) continue;
      deviations.push_back(((*earlier)[1] - value) / std::sqrt(k / (*earlier)[0] - 0.8));
    }
    std::sort(deviations.begin(), deviations.end());
    return !deviations.empty() && std::abs(deviations[deviations.size() / 2]) > kErrors * error;
  };
  auto stable = path.end() - 1;
  while (drifts(stable)) --stable;
  const double wanted = kStepBack * (*stable)[0];
  while (stable != path.begin() && (*(stable - 1))[0] >= wanted) --stable;
  return static_cast<std::size_t>((*stable)[0]);
}

}  // namespace

double ks_distance(const Estimator& estimator, const Estimate& e, const Top& top,
                   std::size_t points) {
  double distance = 0;
  for (std::size_t j = 0; j < e.k; j += (e.k + points - 1) / points) {
    const double expected = e.count() * std::exp(-estimator.depth(e, top[j]));
    distance = std::max(distance, std::abs(expected - static_cast<double>(j) - 0.5) + 0.5);
  }
  return distance / e.count();
}

Top top_for_rule(const FitWithoutK& fit, Rule rule) {
  const Traits& traits = fit.estimator.traits;
  const bool for_hill = rule == Rule::amse || rule == Rule::bootstrap;
  const Traits limits{
      traits.name, 0,  0,           traits.flags | (for_hill ? unsigned{Traits::takes_logs} : 0U),
      0.0,         "", traits.spare};
  Top top = top_for(
      fit.plan, limits,
      std::min(largest_k(fit.plan.data(), fit.plan->frame, limits), kDeepestRule - traits.spare));
  require(top.size >= 12,
          "The data are too short to choose k from: ", plural(top.size, "usable value"),
          ". Give k, or supply more data.");
  return top;
}

Choice choose_k(const FitWithoutK& fit, Rule rule, const Execution& execution) {
  const Top top = top_for_rule(fit, rule);
  if (auto own = fit.estimator.own_choice(top, rule, fit.plan.probability_of_interest())) {
    if (own->k == 0) no_choice(fit.estimator.traits);
    if (!own->usable) own->k = nearest_usable(fit, top, own->k, execution);
    return *own;
  }
  switch (rule) {
    case Rule::amse:
      return {nearest_usable(fit, top, hill_amse(fit, top, execution), execution),
              "minimises the estimated asymptotic mean squared error of Hill's estimator."};
    case Rule::bootstrap:
      return {nearest_usable(fit, top, double_bootstrap(top, execution), execution),
              "minimises the mean squared error of Hill's estimator by the double bootstrap."};
    case Rule::ks:
      return {nearest_fit(fit, top, execution),
              "minimises the Kolmogorov-Smirnov distance between the fit and the exceedances."};
    default:
      return {most_stable(fit, top, execution),
              "is about 0.7 times the largest k at which the estimate is stable, in that it agrees "
              "with those down to an eighth of that k. Its bias was not checked."};
  }
}

}  // namespace tailwise::detail
