#include "tailwise/diagnostics.hpp"

#include "data/censoring/survival.hpp"
#include "data/sample/intake.hpp"
#include "models/estimators/criteria.hpp"
#include "models/estimators/logs.hpp"
#include "models/threshold/threshold_model.hpp"

namespace tailwise {
namespace {

constexpr detail::Traits kOnLogs{"This diagnostic", 1, 0, detail::Traits::takes_logs};

detail::Top all_values(const detail::SampleState& data, bool positive, bool as_runs = true) {
  detail::check_sample(data);
  const std::size_t count =
      positive ? detail::largest_k(data, {data.sign()}, kOnLogs) + 1 : data.kept();
  return as_runs && !data.is_partial() ? data.ranked(count) : data.top(count);
}

void add_point(Curve& curve, QQ kind, double depth, double level) {
  curve.x.push_back(kind == QQ::weibull ? std::log(depth) : depth);
  curve.y.push_back(kind == QQ::exponential ? level : std::log(level));
}

/// A histogram knows its law at its edges.
Curve qq_at_edges(const detail::SampleState& data, QQ kind) {
  detail::check_sample(data);
  const detail::Histogram buckets = data.buckets().trimmed();
  const std::vector<std::size_t> above = buckets.above();
  Curve curve;
  for (std::size_t i = buckets.counts.size() - 1; i > 0; --i) {
    const double depth = std::log(static_cast<double>(data.n) / static_cast<double>(above[i]));
    const bool holds = buckets.counts[i] + buckets.counts[i - 1] > 0;
    if (holds && (kind == QQ::exponential || buckets.edges[i] > 0))
      add_point(curve, kind, depth, buckets.edges[i]);
  }
  return curve;
}

}  // namespace

Curve qq(const Sample& sample, QQ kind) {
  const Sample tied = detail::with_noise_tied(sample, sample.n());
  const detail::SampleState& data = detail::state_of(tied);
  if (kind == QQ::truncated) detail::require_support(tied, detail::Feature::truncation);
  if (data.histogram) return qq_at_edges(data, kind);
  const detail::Top top = all_values(data, kind != QQ::exponential, kind != QQ::truncated);
  Curve curve;
  const auto survival = survival_of(data);
  if (kind == QQ::truncated) {
    const detail::Straightest best = detail::straightest_qq({}, top);
    if (best.k == 0) {
      throw FitError(Status::no_root,
                     "No k above 10 has a truncated Pareto fit. Use the Pareto QQ plot.");
    }
    curve.k = best.k;
    curve.odds = best.odds;
  }
  const auto slots = static_cast<double>(kind == QQ::truncated ? top.n : top.n + 1);
  curve.x.reserve(top.head().size);
  curve.y.reserve(top.head().size);
  // A long run of counted values gets one point, at its middle.
  for (std::size_t j = 0; j < top.size; j = top.after(j)) {
    if (survival && survival->censored(j)) continue;
    const double count = survival ? survival->among(j + 1) * (slots - 1)
                                  : static_cast<double>(j + 1 + top.after(j)) / 2;
    add_point(curve, kind, -std::log(curve.odds + count / slots), top[j]);
  }
  return curve;
}

Curve mean_excess(const Sample& sample) {
  detail::require_support(sample, detail::Feature::mean_excess);
  const Sample tied = detail::with_noise_tied(sample, sample.n());
  const detail::Top top = all_values(detail::state_of(tied), false);
  Curve curve;
  const auto survival = survival_of(detail::state_of(tied));
  double mean = 0;
  for (std::size_t before = 0, k = top.after(0); k < top.size; before = k, k = top.after(k)) {
    const double lost = survival ? mean * (1 - survival->among(k - 1) / survival->among(k))
                                 : mean * static_cast<double>(k - before) / static_cast<double>(k);
    mean += top[k - 1] - top[k] - lost;
    if (top[k] == top[k - 1]) continue;  // only values strictly above a level count
    curve.x.push_back(top[k]);
    curve.y.push_back(mean);
  }
  return curve;
}

// Beirlant, Fraga Alves and Gomes (2016).
double truncation_test(const Sample& sample, std::size_t k) {
  detail::require_support(sample, detail::Feature::truncation);
  const detail::Plan plan(sample, Hill{}, {k, {}, Rule::standard, {}, {1}},
                          detail::Feature::single);
  const detail::SampleState& data = plan.data();
  const double hill = fit_over_threshold(plan).model->parameters()[0].raw;
  const auto drops = detail::log_drops(data.top(k + 1));
  const auto count = static_cast<double>(k);
  double mean = 0;
  for (std::size_t j = 0; j < k; ++j) mean += std::exp((drops[j] - drops[k]) / hill) / count;
  return detail::normal_sf(-std::sqrt(12 * count) * (mean - 0.5) / (1 - mean));
}

}  // namespace tailwise
