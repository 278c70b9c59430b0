#include "tailwise/fit.hpp"

#include <algorithm>

#include "data/sample/counted.hpp"
#include "models/likelihood/incomplete.hpp"
#include "results/fits/fit_state.hpp"
#include "support/text.hpp"

namespace tailwise {
namespace detail {
namespace {

void check_bound(const Fitted& fitted) {
  const SampleState& data = fitted.request.data();
  const std::size_t rank = fitted.model->apart().discounted.place_of(0);
  const double largest = std::max(data.value_at(rank), greatest_flood(fitted.request));
  check_within(data, largest, fitted.request.bound.value_or(0));
}

}  // namespace

double Levels::answer(const Quantity& quantity, double stretch) const {
  if (!has_levels) curve.level(1);  // says why not
  Body own = body();
  own.stretch = stretch;
  Question question(quantity, own);
  return bounded(curve, [&](const TailCurve& stopped) { return question.answer(stopped); });
}

double Levels::endpoint() const {
  return request.data().sign() * bounded(curve, std::mem_fn(&TailCurve::endpoint)) +
         request.shift();
}

std::vector<Parameter> View::parameters() const {
  std::vector<Parameter> all = model.parameters();
  for (std::size_t i = 0; request.filter && i < Filter::kNames.size(); ++i)
    all.push_back({Filter::kNames[i], request.filter->parameters()[i]});
  return all;
}

std::vector<double> View::standard_errors() const {
  std::vector<double> all = model.standard_errors();
  all.resize(model.parameters().size(), kNaN);
  if (!request.filter) return all;
  for (const double error : errors_of(*request.filter, request.data()).own) all.push_back(error);
  return all;
}

RankedRows outlier_rows(const Fitted& fitted) {
  return rows_at(fitted.request.sample, fitted.model->apart().discounted.runs());
}

RankedRows suspect_rows(const Fitted& fitted) {
  const Apart& apart = fitted.model->apart();
  return rows_at(fitted.request.sample, apart.discounted.first_others(apart.suspects));
}

Fit make_fit(Fitted fitted) {
  if (fitted.request.bound && !fitted.request.filter) check_bound(fitted);
  auto state = std::make_shared<FitState>(FitState{std::move(fitted)});
  state->outliers = outlier_rows(*state).positions;
  state->suspects = suspect_rows(*state).positions;
  return Access::make<Fit>(std::move(state));
}

double without_suspects(const FitState& fit, const Quantity& quantity) {
  const TailCurve* other = fit.model->abilities().without_suspects;
  if (other == nullptr) return kNaN;
  Question question(quantity, fit.view().body());
  return fit.view().bounded(*other, [&](const TailCurve& curve) { return question.answer(curve); });
}

}  // namespace detail

const Method& Fit::method() const { return state_->request.method; }
const Sample& Fit::sample() const { return state_->request.sample; }
std::size_t Fit::n() const { return sample().n(); }
std::size_t Fit::k() const { return state_->model->k(); }
double Fit::threshold() const {
  return state_->data().sign() * state_->model->threshold() + state_->request.shift();
}
double Fit::gamma() const { return state_->model->parameters()[0].value(); }
double Fit::endpoint() const { return state_->view().endpoint(); }
const std::string& Fit::explanation() const { return state_->explanation; }
std::vector<std::string> Fit::notes() const { return detail::notes_on(*this); }
const std::vector<std::size_t>& Fit::outliers() const { return state_->outliers; }
const std::vector<std::size_t>& Fit::suspects() const { return state_->suspects; }

std::vector<double> Fit::weights() const {
  if (state_->data().is_counted()) detail::check_repeats(k(), "A list of weights");
  if (const auto* own = state_->model->abilities().weighing) return own->weights(state_->request);
  std::vector<double> weights(k(), 1.0);
  const detail::Apart& apart = state_->model->apart();
  for (const std::size_t rank : apart.discounted.listed()) weights[rank] = 0;
  for (std::size_t j = 0; j < apart.weights.size(); ++j)
    weights[apart.discounted.place_of(j)] = apart.weights[j];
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
  return own != nullptr ? own->log_likelihood(state_->request) : detail::kNaN;
}

double Fit::covariate_pvalue() const {
  const auto* own = state_->model->abilities().conditional;
  return own != nullptr ? own->covariate_pvalue() : detail::kNaN;
}

Fit Fit::given(const std::map<std::string, double>& values) const {
  const auto* own = state_->model->abilities().conditional;
  if (own == nullptr)
    detail::refuse(
        "This fit has no covariates, so nothing can be given. Ask it for levels as it is.");
  return detail::make_fit({state_->request, own->given(values), state_->explanation});
}

Fit Fit::trusting() const {
  detail::Request request = state_->request;
  const double sign = request.data().sign();
  // Values that pass the bound cannot be real while it stands.
  if (request.bound && !request.filter && request.data().top(1)[0] > sign * *request.bound)
    request.bound.reset();
  std::optional<detail::Fitted> other = state_->model->trusting(request);
  return other ? detail::make_fit(std::move(*other)) : *this;
}

Influence Fit::influence(std::vector<double> points, std::size_t rank) const {
  const auto* own = state_->model->abilities().influence;
  if (own == nullptr) detail::refuse_influence(state_->request);
  return own->influence(state_->request, std::move(points), rank);
}

double Fit::answer(const detail::Quantity& quantity) const {
  return state_->view().answer(quantity);
}

}  // namespace tailwise
