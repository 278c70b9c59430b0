// From a request to a ThresholdModel.
#include "data/censoring/survival.hpp"
#include "data/sample/gaps.hpp"
#include "models/threshold/censored.hpp"
#include "models/threshold/limits.hpp"
#include "models/threshold/rules.hpp"
#include "models/threshold/threshold_model.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// How many top values a method gave almost no weight, and its fitted tail cannot account for.
std::size_t count_discounted(const Estimator& estimator, const Estimate& e, const Top& top) {
  constexpr double kBudget = 0.01;
  constexpr double kSlight = 0.05;
  if (estimator.trimmed() > 0) return estimator.trimmed();
  // Weight alone is no guide: in a large clean sample the maximum gets almost none either.
  const auto slight = [&](std::size_t j) { return estimator.weight(e, top, j) < kSlight; };
  const auto expected_beyond = [&](std::size_t j) {
    return e.count() * std::exp(-estimator.depth(e, top[j]));
  };
  if (!estimator.bounded_influence(e) || !(expected_beyond(0) < 5 * kBudget)) return 0;
  const std::size_t detached = count_detached(top.head());
  std::size_t count = detached > 0 && slight(detached - 1) ? detached : 0;
  for (std::size_t j = count + 1; j <= e.k / 4 && slight(j - 1); ++j) {
    if (top.runs) j = std::max(j, std::min(top.end_of_ties(j - 1), e.k / 4));
    // The chance of j values this far out, at most, where the model expects `expected`.
    const auto rank = static_cast<double>(j);
    const double expected = expected_beyond(j - 1);
    if (expected > 1) break;
    if (expected < kBudget && rank * std::log(expected) < allowance(kBudget / 10, rank)) count = j;
  }
  return count;
}

Top top_at_threshold(const Request& request, const Traits& traits) {
  const SampleState& data = request.data();
  const std::size_t k = request.count_beyond_threshold();
  const double threshold = data.sign() * request.threshold.value_or(0);
  if (traits.has(Traits::takes_logs) && !(threshold > 0)) {
    throw DataError(text(traits.name, " takes logarithms and needs a ",
                         data.sign() > 0 ? "positive" : "negative", " threshold, not ",
                         data.sign() * threshold, ". The largest k that works is ",
                         largest_k(data, traits), "."));
  }
  require(k < data.n || !std::holds_alternative<WeibullTail>(request.method),
          "WeibullTail needs some values short of the threshold. Use a more extreme one.");
  check_runs(data, traits, k);
  require(k + traits.spare <= data.n && (traits.spare == 0 || data.top(k + traits.spare)[k] > 0),
          traits.name, " needs a positive value short of the threshold. Use a more extreme one.");
  return top_over(data, k, threshold, traits.spare, traits.has(Traits::takes_runs));
}

}  // namespace

Fitted fit_with_rho(const Request& request, double rho, Rule rule, const Execution& execution) {
  const EstimatorPtr estimator = estimator_for(request, rho);
  const Traits& traits = estimator->traits;
  std::string explanation;
  Top top{};
  if (request.threshold) {
    top = top_at_threshold(request, traits);
  } else if (request.k) {
    top = top_for(request.data(), traits, *request.k, execution.threads);
  } else {
    if (request.data().is_partial()) {
      require(rule == Rule::standard || rule == Rule::stability,
              "With censored values or reporting thresholds only the default rule and 'stability' "
              "choose k. Use one of them, or give k.");
      rule = Rule::stability;
    }
    const Choice choice = choose_k({request, *estimator}, rule, execution);
    explanation = text("k = ", choice.k, " ", choice.reason);
    top = top_for(request.data(), traits, choice.k);
  }
  if (const auto survival = survival_of(request.data());
      survival && survival->exact_among(top.size - 1) == 0)
    throw FitError(Status::too_few, reach_of(*survival) + " Use a k well beyond that count.");
  const Estimate e = solve(*estimator, top);
  if (e.status != Status::ok) throw FitError(e.status, failure_message(traits, e.status, e.k));
  return fitted_from(request, estimator, rho, e, std::move(explanation));
}

Fitted fit_over_threshold(const Request& request, Rule rule, const Execution& execution) {
  return fit_with_rho(request, rho_for(request.method, request.data()), rule, execution);
}

ModelPtr model_from(const EstimatorPtr& estimator, double rho, const Estimate& e, const Top& top) {
  return std::make_shared<ThresholdModel>(estimator, rho, e, count_discounted(*estimator, e, top));
}

std::string alpha_explanation(const Traits& traits, const Estimate& e) {
  if (!traits.alpha.chosen) return {};
  return text("alpha = ", e.alpha, " is the least robustness that more of it does not contradict.");
}

Fitted fitted_from(const Request& request, const EstimatorPtr& estimator, double rho,
                   const Estimate& e, std::string explanation) {
  explanation = sentences({std::move(explanation), alpha_explanation(estimator->traits, e)});
  return {request, model_from(estimator, rho, e, top_of(request, estimator->traits, e)),
          std::move(explanation)};
}

Fitted ThresholdModel::refit(const Request& request) const {
  return fit_with_rho(request, rho_, Rule::standard, {1});
}

std::optional<Fitted> ThresholdModel::trusting(const Request& request) const {
  Request plain = request;
  plain.method = without_robustness(request.method);
  if (!plain.threshold) plain.k = k();
  try {
    return refit(plain);
  } catch (const FitError&) {
    // Gross values often leave the likelihood without an optimum. That must not hide their risk.
    plain.method = estimate().threshold > 0 ? Method(Hill{}) : Method(GPD{});
    return fit_over_threshold(plain, Rule::standard, {1});
  }
}

}  // namespace tailwise::detail
