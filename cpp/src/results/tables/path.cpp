#include "results/tables/path.hpp"

#include <algorithm>

#include "models/threshold/threshold_model.hpp"
#include "support/text.hpp"

namespace tailwise {
namespace detail {

void PathRows::prepare() {
  method = plan.method();
  estimator = estimator_for(plan, rho);
  require_intact(estimator != nullptr);
  std::size_t deepest = ks.first + ks.count - 1;
  if (!ks.listed.empty()) {
    const auto [least, most] = std::minmax_element(ks.listed.begin(), ks.listed.end());
    require(*least >= 1, "k must be at least 1, not 0.");
    deepest = *most;
  }
  top = top_for(plan, estimator->traits, deepest, threads);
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

double PathRows::threshold(std::size_t row) const { return plan->frame.outward(top[ks[row]]); }

std::string PathRows::message(std::size_t row) const {
  return failure_message(estimator->traits, status[row], ks[row]);
}

double PathRows::read(std::size_t row, const std::function<double(const View&)>& f) const {
  return f({plan, ThresholdModel(estimator, rho, estimate(row))});
}

Fit PathRows::fit(std::size_t row) const {
  return make_fit(fitted_from(plan.at(ks[row]), estimator, rho, estimate(row)));
}

namespace {

KList every_k(const Plan& plan, const Traits& traits) {
  const std::size_t last = largest_k(plan.data(), plan->frame, traits);
  const std::size_t first = std::min(traits.smallest_k, last);
  // A row for every k of so many counted values could not be held.
  if (plan.data().is_counted() && last >= kMostRepeated) {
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
  FitOptions options;
  if (!k.empty()) options.k = *std::max_element(k.begin(), k.end());
  options.execution = execution;
  auto rows = std::make_shared<detail::PathRows>();
  rows->threads = execution.threads;
  rows->plan = {sample, method, options, detail::Feature::path};
  rows->rho = detail::rho_for(method, rows->plan.data());
  rows->ks = k.empty() ? detail::every_k(rows->plan, estimator_for(rows->plan, rows->rho)->traits)
                       : detail::KList{k};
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
