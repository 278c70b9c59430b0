#include "fitting/kinds.hpp"

#include "automatic/automatic.hpp"
#include "format1/blend_model.hpp"
#include "inference/fit_state.hpp"
#include "parametric/parametric.hpp"
#include "series/maxima.hpp"
#include "threshold/threshold_model.hpp"
#include "yearly/yearly_model.hpp"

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
}

void check_options_for_many(const FitOptions& options, const Method& method) {
  check_options(options, method);
  require(options.covariates.empty(),
          "Covariates go with one fit at a time. Call fit for each series.");
}

Sample as_fitted_by(const Method& method, const Sample& sample) {
  return std::holds_alternative<GEV>(method) ? counted_by_years(sample) : sample;
}

std::vector<Parameter> parameters_of(const Method& method) {
  EstimatorPtr estimator = make_estimator(method);
  if (const auto* gev = std::get_if<GEV>(&method))
    return {{"gamma", 0, !gev->gamma}, {"location", 0}, {"scale", 0}};
  if (!estimator) return {{"gamma", 0}};
  return ThresholdModel(std::move(estimator), -1, {}).parameters();
}

ModelPtr read_model(Reader& in, ModelKind kind, const Request& request) {
  if (request.yearly) {
    Request each = request;
    each.yearly.reset();
    return make_yearly({each, read_model(in, kind, each)}, *request.yearly).model;
  }
  if (kind == ModelKind::threshold) return read_threshold(in, request);
  if (kind == ModelKind::parametric) return read_parametric(in, request);
  require_intact(std::holds_alternative<Auto>(request.method));
  return kind == ModelKind::blend ? read_blend(in, request) : read_automatic(in, request);
}

}  // namespace detail

Fit fit(const Sample& sample, const Method& method, const FitOptions& options) {
  detail::Request request{method,         detail::as_fitted_by(method, sample),
                          options.k,      options.threshold,
                          options.target, options.bound};
  detail::check_options(options, method);
  detail::check_sample(request.data());
  request.set_covariates(options.covariates);
  detail::require(!request.data().has_runners_up() || std::holds_alternative<GEV>(method),
                  "Only the GEV takes several values from each block. Name it, or use r = 1.");
  if (detail::is_parametric(request)) return detail::make_fit(detail::fit_parametric(request));
  if (std::holds_alternative<Auto>(method)) return detail::make_fit(detail::fit_automatic(request));
  return detail::make_fit(detail::fit_over_threshold(request, options.rule, options.execution));
}

Fit fit(const Sample& sample, const Method& method, std::size_t k) {
  FitOptions options;
  options.k = k;
  return fit(sample, method, options);
}

}  // namespace tailwise
