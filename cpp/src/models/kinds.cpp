#include "models/kinds.hpp"

#include "data/censoring/survival.hpp"
#include "models/format1/blend.hpp"
#include "models/histogram/histogram_model.hpp"
#include "models/likelihood/design.hpp"
#include "models/parametric/parametric.hpp"
#include "models/pilot/pilot.hpp"
#include "models/regression/model.hpp"

namespace tailwise::detail {
namespace {

/// How the reporting thresholds were allowed for.
std::string thresholds_in_words(const Fitted& fitted) {
  const SampleState& data = fitted.plan.data();
  const double lowest = data.reporting.lowest;
  std::string words;
  if (fitted.plan->threshold_raised)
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

}  // namespace

Fitted fit_model(const Plan& plan, const Execution& execution, const Tuning& tuning) {
  if (plan.has(Feature::covariate_table)) return regression::fit_regression(plan, execution);
  if (plan.has(Feature::buckets)) return fit_histogram(plan);
  Fitted fitted = plan.is_parametric()       ? fit_parametric(plan, tuning)
                  : plan.is(Kind::automatic) ? fit_automatic(plan)
                                             : fit_named(plan, execution);
  if (plan.has(Feature::history) || !plan.data().reported_above.empty()) {
    fitted.explanation =
        sentences({fitted.explanation, history_in_words(plan), thresholds_in_words(fitted)});
  }
  return fitted;
}

ModelPtr read_model(Reader& in, ModelKind kind, const Plan& plan) {
  require_intact((kind == ModelKind::regression) == plan.has(Feature::covariate_table));
  require_intact((kind == ModelKind::histogram) == plan.has(Feature::buckets));
  if (kind == ModelKind::histogram) return read_histogram(in, plan);
  if (kind == ModelKind::regression) return regression::read_regression(in, plan);
  if (kind == ModelKind::threshold) return read_threshold(in, plan);
  if (kind == ModelKind::piloted) return read_piloted(in, plan);
  if (kind == ModelKind::parametric) return read_parametric(in, plan);
  require_intact(plan.is(Kind::automatic));
  return kind == ModelKind::blend ? read_blend(in, plan) : read_automatic(in, plan);
}

std::vector<ParameterName> parameters_of(Method method, const Covariates& covariates) {
  const LawSettings law = describe(method).law;
  std::vector<ParameterName> all;
  if (law.family == nullptr || (law.family->of_excesses && covariates.empty())) {
    EstimatorPtr estimator = make_estimator(method);
    if (!estimator) return {{"gamma"}};
    for (const Parameter& one : ThresholdModel(std::move(estimator), -1, {}).parameters())
      all.push_back({one.name, one.fitted});
    return all;
  }
  all.push_back({"gamma", !law.shape && law.family->shape_name == nullptr});
  const auto add_slopes = [&](const Role& role) {
    for (const Covariate& one : covariates.*role.list) all.push_back({role.prefix + one.name});
  };
  const auto& [location, scale, size, rate] = kRoles;
  if (!law.family->of_excesses) all.push_back({"location"});
  add_slopes(location);
  all.push_back({covariates.scale.empty() ? "scale" : "log_scale"});
  add_slopes(scale);
  add_slopes(size);
  if (!covariates.rate.empty()) all.push_back({"logit_rate"});
  add_slopes(rate);
  if (law.family->shape_name != nullptr) all.push_back({law.family->shape_name});
  return all;
}

}  // namespace tailwise::detail
