#include "results/tables/path.hpp"

#include <algorithm>

#include "data/sample/counted.hpp"
#include "data/sample/noise.hpp"
#include "data/series/quiet.hpp"
#include "models/threshold/censored.hpp"
#include "models/threshold/limits.hpp"
#include "models/threshold/threshold_model.hpp"
#include "support/text.hpp"

namespace tailwise {
namespace detail {

void PathRows::prepare() {
  request.method = method;
  estimator = estimator_for(request, rho);
  require(estimator != nullptr,
          std::holds_alternative<GEV>(method) ? "The GEV uses every maximum"
                                              : "The automatic fit chooses its own k",
          ", so it has no path. Name another method.");
  require(!request.data().has_runners_up(), "A path takes one value from each block. Use r = 1.");
  std::size_t deepest = ks.first + ks.count - 1;
  if (!ks.listed.empty()) {
    const auto [least, most] = std::minmax_element(ks.listed.begin(), ks.listed.end());
    require(*least >= 1, "k must be at least 1, not 0.");
    deepest = *most;
  }
  top = top_for(request.data(), estimator->traits, deepest, threads);
}

Estimate PathRows::estimate(std::size_t row) const {
  Estimate e{status[row], ks[row], top.n, top[ks[row]], top[0], estimator->traits.alpha.value};
  if (!alpha.empty()) e.alpha = alpha[row];
  e.value[0] = gamma[row];
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!values[i].empty()) e.value[i] = values[i][row];
  }
  return e;
}

double PathRows::threshold(std::size_t row) const { return request.data().sign() * top[ks[row]]; }

std::string PathRows::message(std::size_t row) const {
  return failure_message(estimator->traits, status[row], ks[row]);
}

double PathRows::read(std::size_t row, const std::function<double(const View&)>& f) const {
  return f({request, ThresholdModel(estimator, rho, estimate(row))});
}

Fit PathRows::fit(std::size_t row) const {
  Request own = request;
  own.k = ks[row];
  return make_fit(fitted_from(own, estimator, rho, estimate(row)));
}

namespace {

KList every_k(const SampleState& sample, const Traits& traits) {
  const std::size_t last = largest_k(sample, traits);
  const std::size_t first = std::min(traits.smallest_k, last);
  // A row for every k of so many counted values could not be held.
  if (sample.is_counted() && last >= kMostRepeated) {
    const std::size_t most = traits.has(Traits::takes_runs) ? last : kDeepestRule;
    return {k_grid(first, most, 2500, 100)};
  }
  if (traits.has(Traits::quadratic)) return {k_grid(first, last, 2500, 100)};
  return {{}, first, last - first + 1};
}

}  // namespace
}  // namespace detail

Table path(const Sample& sample, const Method& method, const std::vector<std::size_t>& k,
           const Execution& execution) {
  detail::check_sample(detail::state_of(sample));
  auto rows = std::make_shared<detail::PathRows>();
  rows->method = method;
  rows->threads = execution.threads;
  const std::size_t deepest = k.empty() ? 0 : *std::max_element(k.begin(), k.end());
  const Sample tied = detail::with_noise_tied(sample, k.empty() ? sample.n() : deepest, execution);
  rows->request = {method, detail::with_quiet_as_rate(detail::with_dates_repeated(tied, deepest))};
  rows->rho = detail::rho_for(method, detail::state_of(tied));
  rows->ks = {k};
  if (const auto estimator = detail::estimator_for(rows->request, rows->rho);
      estimator && k.empty()) {
    rows->ks = detail::every_k(rows->request.data(), estimator->traits);
  }
  rows->prepare();

  const detail::Estimator& estimator = *rows->estimator;
  const detail::Traits& traits = estimator.traits;
  const std::size_t size = rows->ks.size();
  const bool derived = traits.has(detail::Traits::derived_gamma);
  const std::size_t from = derived ? 0 : 1;
  rows->status.resize(size);
  rows->gamma.resize(size);
  for (std::size_t i = from; i < traits.width; ++i) rows->values[i].resize(size);
  if (traits.alpha.chosen) rows->alpha.resize(size);
  detail::PathRows& out = *rows;
  const auto store = [&, derived, from, status = out.status.data(), gamma = out.gamma.data()](
                         std::size_t row, const detail::Estimate& e) {
    status[row] = e.status;
    gamma[row] = e.status != Status::ok ? detail::kNaN : derived ? estimator.gamma(e) : e.value[0];
    for (std::size_t i = from; i < traits.width; ++i) out.values[i][row] = e.value[i];
    if (traits.alpha.chosen) out.alpha[row] = e.alpha;
  };
  detail::solve_along(estimator, rows->top, rows->ks, execution, store);
  return detail::Access::make<Table>(std::move(rows));
}

}  // namespace tailwise
