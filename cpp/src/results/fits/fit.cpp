#include "tailwise/fit.hpp"

#include <algorithm>

#include "adapters/filtered/filter.hpp"
#include "adapters/pooled/pool.hpp"
#include "data/sample/counted.hpp"
#include "models/kinds.hpp"
#include "models/likelihood/design.hpp"
#include "results/fits/fit_state.hpp"
#include "support/text.hpp"
#include "tailwise/given.hpp"

namespace tailwise {
namespace detail {

double Levels::answer(const Quantity& quantity, double scale) const {
  if (!has_levels) curve.level(1);  // says why not
  Question question(quantity, plan, curve, left_out, scale);
  return bounded(curve, [&](const TailCurve& stopped) { return question.answer(stopped); });
}

double Levels::endpoint() const {
  return plan->frame.outward(bounded(curve, std::mem_fn(&TailCurve::endpoint)));
}

std::vector<Parameter> View::parameters() const {
  std::vector<Parameter> all = model.parameters();
  for (Parameter& one : all) one.raw = frame_of(one, plan->frame).outward(one.raw);
  for (std::size_t i = 0; plan->filter && i < Filter::kNames.size(); ++i)
    all.push_back({Filter::kNames[i], plan->filter->parameters()[i]});
  return all;
}

std::vector<double> View::standard_errors() const {
  std::vector<double> all = model.standard_errors();
  all.resize(model.parameters().size(), kNaN);
  if (!plan->filter) return all;
  for (const double error : errors_of(*plan->filter, plan.data()).own) all.push_back(error);
  return all;
}

RankedRows outlier_rows(const Fitted& fitted) {
  return rows_at(fitted.plan->sample, fitted.model->outliers().discounted.runs());
}

RankedRows suspect_rows(const Fitted& fitted) {
  const OutlierSet& outliers = fitted.model->outliers();
  return rows_at(fitted.plan->sample, outliers.suspects > 0
                                          ? outliers.discounted.first_others(outliers.suspects)
                                          : outliers.listed_suspects.runs());
}

Fit fit_planned(const Plan& plan, const Execution& execution, const PooledPrior* prior,
                const Tuning& tuning) {
  if (prior != nullptr) return make_fit(fit_in_pool(plan, *prior, execution, tuning));
  if (plan.has(Feature::volatility)) return make_fit(fit_model(filtered(plan), execution));
  return make_fit(fit_model(plan, execution, tuning));
}

Fit make_fit(Fitted fitted) {
  // A residual may pass the bound, which the returns themselves were held to.
  if (const Plan& plan = fitted.plan; plan->bound && !plan->filter) {
    const std::size_t rank = fitted.model->outliers().discounted.rank_among_all(0);
    plan.check_bound(std::max(plan.data().reached_at(rank), greatest_flood(plan)));
  }
  auto state = std::make_shared<FitState>(FitState{std::move(fitted)});
  state->outliers = outlier_rows(*state).positions;
  state->suspects = suspect_rows(*state).positions;
  return Access::make<Fit>(std::move(state));
}

double without_suspects(const FitState& fit, const Quantity& quantity) {
  const TailCurve* other = fit.model->abilities().without_suspects;
  if (other == nullptr) return kNaN;
  Question question(quantity, fit.plan, fit.model->curve(), fit.view().left_out);
  return fit.view().bounded(*other, [&](const TailCurve& curve) { return question.answer(curve); });
}

}  // namespace detail

Fit fit(const Sample& sample, const Method& method, const FitOptions& options) {
  return detail::fit_planned({sample, method, options, detail::Feature::single}, options.execution);
}

Fit fit(const Sample& sample, const Method& method, std::size_t k) {
  return fit(sample, method, FitOptions{k});
}

const Method& Fit::method() const { return state_->plan.method(); }
const Sample& Fit::sample() const { return state_->plan->sample; }
std::size_t Fit::n() const { return sample().n(); }
std::size_t Fit::k() const { return state_->model->k(); }
double Fit::threshold() const { return state_->plan->frame.outward(state_->model->threshold()); }
double Fit::gamma() const { return state_->model->parameters()[0].value(); }
double Fit::endpoint() const { return state_->view().endpoint(); }
const std::string& Fit::explanation() const { return state_->explanation; }
std::vector<std::string> Fit::notes() const { return detail::notes_on(*this); }
const std::vector<std::size_t>& Fit::outliers() const { return state_->outliers; }
const std::vector<std::size_t>& Fit::suspects() const { return state_->suspects; }

std::vector<double> Fit::weights() const {
  if (state_->data().is_counted()) detail::check_repeats(k(), "A list of weights");
  if (const auto* own = state_->model->abilities().weighing) return own->weights(state_->plan);
  std::vector<double> weights(k(), 1.0);
  const detail::OutlierSet& outliers = state_->model->outliers();
  for (const std::size_t rank : outliers.discounted.listed()) weights[rank] = 0;
  for (std::size_t j = 0; j < outliers.weights.size(); ++j)
    weights[outliers.discounted.rank_among_all(j)] = outliers.weights[j];
  return weights;
}

std::map<std::string, double> Fit::params() const {
  std::map<std::string, double> named;
  for (const auto& parameter : state_->view().parameters())
    named[parameter.name] = parameter.value();
  return named;
}

std::map<std::string, double> Fit::standard_errors() const {
  const auto parameters = state_->view().parameters();
  const auto errors = state_->view().standard_errors();
  std::map<std::string, double> named;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    if (parameters[i].fitted) named[parameters[i].name] = errors[i];
  }
  return named;
}

double Fit::log_likelihood() const {
  const auto* own = state_->model->abilities().likelihood;
  return own != nullptr ? own->log_likelihood(state_->plan) : detail::kNaN;
}

double Fit::covariate_pvalue() const {
  const auto* own = state_->model->abilities().conditional;
  return own != nullptr ? own->covariate_pvalue() : detail::kNaN;
}

Fit Fit::given(const std::map<std::string, double>& values) const {
  if (state_->model->abilities().by_row != nullptr) {
    std::vector<Covariate> row;
    row.reserve(values.size());
    for (const auto& [name, value] : values) row.push_back({name, {value}});
    return tailwise::given(*this, row, {1}).row(0);
  }
  const auto* own = state_->model->abilities().conditional;
  if (own == nullptr)
    detail::refuse(
        "This fit has no covariates, so nothing can be given. Ask it for levels as it is.");
  return detail::make_fit({state_->plan, own->given(values), state_->explanation});
}

Fit Fit::trusting() const {
  detail::Plan plan = state_->plan;
  // Values that pass the bound cannot be real while it stands.
  if (plan->bound && !plan->filter && plan.data().reached_at(0) > *plan->bound)
    plan = plan.with([](detail::Job& job) { job.bound.reset(); });
  std::optional<detail::Fitted> other = state_->model->trusting(plan);
  return other ? detail::make_fit(std::move(*other)) : *this;
}

Influence Fit::influence(std::vector<double> points, std::size_t rank) const {
  const auto* own = state_->model->abilities().influence;
  if (own == nullptr) detail::refuse_influence(state_->plan);
  const detail::Frame frame = own->on_spacings() ? detail::Frame{} : state_->plan->frame;
  std::vector<double> inside = points;
  for (double& point : inside) point = frame.inward(point);
  Influence found = own->influence(state_->plan, std::move(inside), rank);
  for (double& point : found.points) point = frame.outward(point);
  if (!points.empty()) found.points = std::move(points);  // to the last digit
  return found;
}

double Fit::answer(const detail::Quantity& quantity) const {
  return state_->view().answer(quantity);
}

}  // namespace tailwise
