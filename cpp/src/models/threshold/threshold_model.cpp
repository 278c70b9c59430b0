#include "models/threshold/threshold_model.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// How deep into the data a resample of the top `count` can reach, but once in a billion.
Top reach(const SampleState& data, std::size_t count) {
  const auto margin = static_cast<std::size_t>(6 * std::sqrt(static_cast<double>(count))) + 16;
  return data.ranked(std::min(data.declustered ? data.kept() : data.n, count + margin));
}

/// Drawing between neighbouring values spares a resample the ties that the data do not have.
Source data_source(const Top& top, bool between) {
  return [top, between](double p) {
    const double rank = std::max(p * static_cast<double>(top.n) - (between ? 0.5 : 0), 0.0);
    const auto above = static_cast<std::size_t>(rank);
    if (!between || above + 1 >= top.size) return top[std::min(top.size - 1, above)];
    return top[above] - (rank - static_cast<double>(above)) * (top[above] - top[above + 1]);
  };
}

}  // namespace

Top top_of(const Plan& plan, const Traits& traits, const Estimate& e) {
  const bool as_runs = traits.has(Traits::takes_runs);
  if (plan->threshold) return top_over(plan.data(), e.k, e.threshold, 0, as_runs);
  return as_runs ? plan.data().ranked(e.k + 1) : plan.data().top(e.k + 1);
}

std::vector<Parameter> ThresholdModel::parameters() const {
  std::vector<Parameter> all = curve_.parameters();
  if (estimator_->traits.alpha.chosen) all.push_back({"alpha", estimate().alpha, false});
  return all;
}

Abilities ThresholdModel::abilities() const {
  const Traits& traits = estimator_->traits;
  Abilities own;
  own.weighing = this;
  own.influence = this;
  if (traits.has(Traits::gpd_likelihood)) own.likelihood = this;
  if (traits.has(Traits::gpd_maximised) && estimate().alpha == 0) own.profile = this;
  return own;
}

std::vector<double> ThresholdModel::weights(const Plan& plan) const {
  const Top top = top_of(plan, estimator_->traits, estimate());
  std::vector<double> weights(k());
  for (std::size_t j = 0; j < weights.size(); ++j)
    weights[j] = estimator_->weight(estimate(), top, j);
  return weights;
}

ConfidenceSet ThresholdModel::confidence_set(double level, double widening) const {
  return ellipsoid(*estimator_, estimate(), widening * critical_value(level));
}

std::vector<double> ThresholdModel::standard_errors() const {
  return detail::standard_errors(*estimator_, estimate());
}

std::string ThresholdModel::assumptions(const char* data) const {
  return text("They assume ", data,
              " and that the model holds beyond the threshold. They "
              "take the method, its settings and k as given, and do not allow for bias.");
}

Resampling ThresholdModel::resampling(const Plan& plan) const {
  if (plan.data().is_partial()) return resampling_with_marks(plan.at(k()), fit_over_threshold);
  const Estimate& original = estimate();
  // Resampled data are full of ties and never pass the sample's maximum. That ruins methods that
  // work on spacings or estimate an endpoint.
  const bool from_curve = estimator_->traits.has(Traits::model_draws) ||
                          (estimator_->traits.has(Traits::near_ties) && plan->format > 1);
  const Source source = from_curve
                            ? Source([this](double p) { return curve_.level(-std::log(p)); })
                            : data_source(reach(plan.data(), original.k + 1), plan->format > 1);
  std::optional<double> floor;
  if (plan->threshold && !from_curve) floor = original.threshold;
  const auto refit = [=](const Random& random) -> CurvePtr {
    const std::size_t n =
        std::max(original.n, from_curve ? original.k + 1 + estimator_->traits.spare : 0);
    const std::size_t spare = estimator_->traits.spare;
    const Top drawn = resample(source, n, original.k + 1 + spare, floor, random);
    const Top top = floor ? drawn : drawn.first(original.k + 1);
    const bool needs_positive = estimator_->traits.has(Traits::takes_logs);
    if (top.size < 2 || !std::isfinite(top[0]) ||
        (needs_positive && !(drawn[drawn.size - 1] > 0))) {
      return nullptr;
    }
    const Estimate e = solve(*estimator_, top);
    if (e.status != Status::ok) return nullptr;
    return std::make_shared<MethodTail>(*estimator_, estimator_->plausible(original, e));
  };
  const bool few = original.k < 100 && plan->format > 1;
  return {refit, from_curve, few || estimator_->traits.has(Traits::on_boundary)};
}

void ThresholdModel::write(Writer& out) const {
  double rho = rho_;
  std::size_t discounted = outliers_.discounted.size();
  Estimate e = estimate();
  out(rho, discounted);
  describe(out, e);
}

ModelPtr read_threshold(Reader& in, const Plan& plan) {
  double rho = 0;
  std::size_t discounted = 0;
  Estimate e;
  in(rho, discounted);
  describe(in, e);
  return restore_threshold(plan, rho, e, discounted);
}

ModelPtr restore_threshold(const Plan& plan, double rho, const Estimate& e,
                           std::size_t discounted) {
  EstimatorPtr estimator = estimator_for(plan, rho);
  require_intact(estimator && e.n == plan->sample.n() && e.k <= plan->sample.kept() &&
                 discounted < e.k && std::isfinite(e.threshold) &&
                 e.threshold <= top_of(plan, estimator->traits, e)[e.k - 1]);
  return std::make_shared<ThresholdModel>(std::move(estimator), rho, e, discounted);
}

}  // namespace tailwise::detail
