#include "results/fitting/kinds.hpp"

#include "adapters/yearly/yearly_model.hpp"
#include "data/censoring/survival.hpp"
#include "data/sample/counted.hpp"
#include "data/sample/noise.hpp"
#include "data/series/maxima.hpp"
#include "data/series/quiet.hpp"
#include "models/automatic/automatic.hpp"
#include "models/automatic/screening.hpp"
#include "models/format1/blend_model.hpp"
#include "models/likelihood/incomplete.hpp"
#include "models/parametric/parametric.hpp"
#include "models/pilot/pilot.hpp"
#include "models/threshold/threshold_model.hpp"
#include "results/fits/fit_state.hpp"
#include "results/fitting/filtered.hpp"

namespace tailwise {
namespace detail {

void check_options(const FitOptions& options, const Method& method) {
  require(make_estimator(method) != nullptr || options.rule == Rule::standard,
          std::holds_alternative<GEV>(method) ? "The GEV uses every maximum"
                                              : "The automatic fit weighs many k",
          " and follows no rule. Name another method to use one.");
  const int given = static_cast<int>(options.k.has_value()) +
                    static_cast<int>(options.threshold.has_value()) +
                    static_cast<int>(options.rule != Rule::standard);
  require(given <= 1, "Give k or a threshold, not both: each decides the other.");
  require(options.k != std::size_t{0}, "k must be at least 1, not 0.");
  require(!options.threshold || std::isfinite(*options.threshold),
          "The threshold must be a finite number.");
  require(!options.target || (*options.target > 0 && *options.target < 1),
          "target is an exceedance probability and must lie strictly between 0 and 1.");
  require(!options.bound || std::isfinite(*options.bound),
          "The bound must be a finite number. Leave it out if there is none.");
  check_filtered(options, method);
}

void check_options_for_batch(const FitOptions& options, const Method& method) {
  check_options(options, method);
  require(options.history.empty(), "History belongs to one series. Call fit for each.");
  const auto* gev = std::get_if<GEV>(&method);
  const auto* gpd = std::get_if<GPD>(&method);
  const bool law = gev != nullptr || gpd != nullptr || std::holds_alternative<Auto>(method);
  require(law || (!options.pool && options.covariates.empty()), kNameALaw);
  require(!options.pool ||
              ((gev == nullptr || takes_ranges(method)) &&
               (gpd == nullptr || (gpd->alpha.value == 0 && !gpd->alpha.chosen && !gpd->lmoments))),
          "Pooling goes with the likelihood. Leave out alpha and lmoments.");
}

void check_options_for_windows(const FitOptions& options, const Method& method) {
  check_options(options, method);
  require(options.covariates.empty() && options.history.empty() && !options.pool,
          "Moving windows take no covariates, history or pool. Call fit or fit_many for those.");
}

Method method_for(const Sample& sample, const Method& method, const FitOptions& options) {
  const auto* automatic = std::get_if<Auto>(&method);
  const bool maxima = !state_of(sample).years.empty() || !options.history.empty();
  if (automatic == nullptr || !maxima || options.k || options.threshold) return method;
  return GEV{0, {}, false, true, automatic->outliers};
}

Sample as_fitted_by(const Method& method, const Sample& sample) {
  if (takes_ranges(method)) return counted_by_years(sample);
  return with_quiet_as_rate(std::holds_alternative<GEV>(method) ? counted_by_years(sample)
                                                                : sample);
}

std::vector<ParameterName> parameters_of(const Method& method, const Covariates* covariates,
                                         bool filtered) {
  std::vector<ParameterName> all;
  if (filtered) {
    all = parameters_of(method, covariates, false);
    for (const char* name : Filter::kNames) all.push_back({name});
    return all;
  }
  const auto* gev = std::get_if<GEV>(&method);
  if (gev == nullptr && (covariates == nullptr || !std::holds_alternative<GPD>(method))) {
    EstimatorPtr estimator = make_estimator(method);
    if (!estimator) return {{"gamma"}};
    for (const Parameter& one : ThresholdModel(std::move(estimator), -1, {}).parameters())
      all.push_back({one.name, one.fitted});
    return all;
  }
  const Covariates none;
  const Covariates& given = covariates != nullptr ? *covariates : none;
  all.push_back({"gamma", gev == nullptr || !gev->gamma});
  if (gev != nullptr) all.push_back({"location"});
  for (const Covariate& one : given.location) all.push_back({"location." + one.name});
  all.push_back({given.scale.empty() ? "scale" : "log_scale"});
  for (const Covariate& one : given.scale) all.push_back({"log_scale." + one.name});
  return all;
}

ModelPtr read_model(Reader& in, ModelKind kind, const Request& request) {
  if (request.yearly) {
    Request each = request;
    each.yearly.reset();
    return make_yearly({each, read_model(in, kind, each)}, *request.yearly).model;
  }
  if (kind == ModelKind::threshold) return read_threshold(in, request);
  if (kind == ModelKind::piloted) return read_piloted(in, request);
  if (kind == ModelKind::parametric) return read_parametric(in, request);
  require_intact(std::holds_alternative<Auto>(request.method));
  return kind == ModelKind::blend ? read_blend(in, request) : read_automatic(in, request);
}

namespace {

/// Counted rows are written out for a fit that takes the values one by one.
Sample in_rows(const Request& request, const FitOptions& options) {
  if (!request.data().is_counted()) return request.sample;
  const char* what = std::holds_alternative<GEV>(request.method) ? "The GEV"
                     : request.covariates                        ? "A fit with covariates"
                     : options.pool                              ? "A pooled fit"
                     : options.volatility != Volatility::none    ? "The volatility"
                                                                 : nullptr;
  if (what != nullptr) return repeated(request.sample, what);
  return with_dates_repeated(
      request.sample, request.threshold ? request.count_beyond_threshold() : request.k.value_or(0));
}

/// How the reporting thresholds were allowed for.
std::string thresholds_in_words(const Fitted& fitted, const FitOptions& options) {
  const SampleState& data = fitted.request.data();
  const double lowest = data.reporting.lowest;
  std::string words;
  if (!data.reported_above.empty() && options.threshold.value_or(lowest) < lowest)
    words = text("The threshold was raised to ", lowest, ", under which nothing was reported.");
  if (!data.hides_some()) return words;
  const double total = survival_of(data)->total() * fitted.model->curve().rate_factor();
  return sentences(
      {words, text("Each row was reported only above its own threshold. Probabilities and the "
                   "yearly rate are those of all values",
                   lowest > -kInfinity ? text(" above ", lowest) : "", ": about ",
                   std::max(std::round(total), static_cast<double>(data.n)), ", of which ", data.n,
                   " were reported.")});
}

Request request_for(const Sample& sample, const Method& asked, const FitOptions& options) {
  const Method method = method_for(sample, asked, options);
  Request request{method, sample, options.k, options.threshold, options.target, options.bound};
  check_options(options, method);
  check_sample(request.data());
  request.set_covariates(options.covariates);
  if (std::holds_alternative<GEV>(method)) refuse_hidden(request.data(), "The GEV");
  // No model can be fitted where nothing was reported.
  if (request.threshold && !request.data().reported_above.empty())
    request.threshold = std::max(*request.threshold, request.data().reporting.lowest);
  request.sample = as_fitted_by(method, in_rows(request, options));
  require(!request.data().has_runners_up() || std::holds_alternative<GEV>(method),
          "Only the GEV takes several values from each block. Name it, or use r = 1.");
  if (options.volatility != Volatility::none) {
    std::shared_ptr<const Filter> filter = filter_for(request);
    return filtered(std::move(request), std::move(filter));
  }
  if (options.history.empty()) return request;
  require(takes_ranges(method),
          "History goes with the GEV by likelihood, with or without its prior. Name that, with "
          "no k, threshold, alpha or lmoments.");
  check_history(options.history);
  require(request.sample.per_year().value_or(1) < 1.5,
          "History goes with yearly maxima, and these values come more often. Take block_maxima "
          "(--maxima) first.");
  if (!request.sample.per_year()) {
    SampleState yearly = request.data();
    yearly.period.calendar.one_a_year = true;
    request.sample = make_sample(std::move(yearly));
  }
  request.history = std::make_shared<const std::vector<History>>(options.history);
  return request;
}

/// A pool averages away the variance of its series' own choices of k, but not their bias. To hold
/// each series' pilot would undo the gain, so intervals are widened by this. It was set on
/// Student's law and the normal, and bench/own_k.py measures the result.
constexpr double kWideningForBias = 1.3;

/// A GPD in a pool uses the k that its own fit would. Returns the reason for it.
std::string settle_k(Request& request, const FitOptions& options) {
  if (!std::holds_alternative<GPD>(request.method) || request.k || request.threshold ||
      request.covariates)
    return {};
  Fitted alone = fit_named(request, options.rule, options.execution, automatic_parts);
  request.k = alone.model->k();
  return alone.explanation;
}

}  // namespace

Sample without_noise(const Sample& sample, const Method& method, const FitOptions& options) {
  const SampleState& data = state_of(sample);
  const std::size_t given = options.threshold && std::isfinite(*options.threshold)
                                ? data.count_above(data.sign() * *options.threshold)
                                : options.k.value_or(0);
  const std::size_t own = std::holds_alternative<Auto>(method) ? screened_depth(data)
                          : options.k || options.threshold     ? 0
                                                               : kDeepestRule;
  return with_noise_tied(sample, std::max(given, own), {options.execution.threads});
}

void lend(const Sample& sample, const Method& method, const FitOptions& options, Lent& lent) {
  Request request = request_for(without_noise(sample, method, options), method, options);
  settle_k(request, options);
  offer(request, lent);
}

Fit fit_one(const Sample& sample, const Method& method, const FitOptions& options,
            const Borrowed* borrowed, const Tuning& tuning) {
  Request request = request_for(sample, method, options);
  if (borrowed != nullptr) request.borrowed = std::make_shared<const Borrowed>(*borrowed);
  if (is_parametric(request)) {
    const std::string reason = settle_k(request, options);
    if (borrowed != nullptr && !reason.empty() && options.rule == Rule::standard) {
      Borrowed widened = *borrowed;
      widened.widening = kWideningForBias;
      request.borrowed = std::make_shared<const Borrowed>(widened);
    }
    Fitted fitted = fit_parametric(request, tuning);
    if (!reason.empty() || request.history)
      fitted.explanation = sentences({reason, fitted.explanation, history_in_words(request)});
    return make_fit(std::move(fitted));
  }
  const bool automatic = std::holds_alternative<Auto>(request.method);
  if (borrowed != nullptr) {
    require(!automatic, kNameALaw);
    refuse_censored(request.data(), "A pooled GPD");
  }
  Fitted fitted = automatic ? fit_automatic(request)
                            : fit_named(request, options.rule, options.execution, automatic_parts);
  if (!request.data().reported_above.empty())
    fitted.explanation = sentences({fitted.explanation, thresholds_in_words(fitted, options)});
  return make_fit(std::move(fitted));
}

Fit fit_stream(const Sample& sample, const Method& method, const FitOptions& options) {
  const Request request = request_for(without_noise(sample, method, options), method, options);
  return make_fit(
      std::holds_alternative<Auto>(method)
          ? fit_automatic_to_stream(request)
          : fit_named(request, options.rule, options.execution, automatic_parts_of_stream));
}

}  // namespace detail

Fit fit(const Sample& sample, const Method& method, const FitOptions& options) {
  detail::require(!options.pool, "One series has none to pool with. Use fit_many.");
  return detail::fit_one(detail::without_noise(sample, method, options), method, options);
}

Fit fit(const Sample& sample, const Method& method, std::size_t k) {
  FitOptions options;
  options.k = k;
  return fit(sample, method, options);
}

}  // namespace tailwise
