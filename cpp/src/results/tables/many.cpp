#include <algorithm>

#include "plan/plan.hpp"
#include "results/tables/batch.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise {
namespace detail {
namespace {

/// Their sums are added in this order, whatever the threads.
constexpr std::size_t kSitesAtOnce = 64;

/// The automatic fit takes block maxima to the GEV, and a batch of them has its parameters.
void settle_method(BatchRows& rows) {
  const Method* chosen = &rows.method;
  for (const BatchRows::Entry& entry : rows.entries) {
    if (!entry.fit) continue;
    chosen = &entry.fit->method();
    if (chosen->index() == rows.method.index()) return;
  }
  rows.method = *chosen;
}

}  // namespace

RegionalData regional_data(const Many& many) {
  check_arguments(many.method, many.options, Feature::batch);
  std::vector<RegionalData> parts((many.count + kSitesAtOnce - 1) / kSitesAtOnce);
  parallel_for(parts.size(), many.options.execution, [&](std::size_t part, const auto& checkpoint) {
    FitOptions own = many.options;
    own.execution = nested(checkpoint);
    const std::size_t end = std::min(many.count, (part + 1) * kSitesAtOnce);
    for (std::size_t row = part * kSitesAtOnce; row < end; ++row) {
      // The fit of the series will say what is wrong with it.
      try {
        add_site({many.series(row), many.method, own, Feature::batch}, own.execution, parts[part]);
      } catch (const FitError&) {
        parts[part].add({}, {});
      } catch (const DataError&) {
        parts[part].add({}, {});
      }
    }
  });
  RegionalData all;
  for (const RegionalData& part : parts) all.append(part);
  return all;
}

Table fit_batch(const Many& many, const Pool* pool) {
  check_arguments(many.method, many.options, Feature::batch);
  require(pool == nullptr || pool->priors.size() == many.count,
          "The pool is of other series. Fit them again.");
  auto rows = std::make_shared<BatchRows>();
  rows->method = many.method;
  rows->covariates = many.options.covariates;
  drop_values(rows->covariates);
  rows->filtered = many.options.volatility != Volatility::none;
  rows->threads = many.options.execution.threads;
  rows->resize(many.count);
  parallel_for(many.count, many.options.execution, [&](std::size_t row, const auto& checkpoint) {
    FitOptions own = many.options;
    own.execution = nested(checkpoint);
    rows->attempt(row, [&] {
      const Sample sample = many.series(row);
      rows->entries[row].n = sample.n();
      return fit_planned({sample, many.method, own, Feature::batch}, own.execution,
                         pool != nullptr ? &pool->priors[row] : nullptr, many.tuning);
    });
  });
  rows->raise_refusal();
  settle_method(*rows);
  if (pool != nullptr) rows->pooling = pool->summary;
  return Access::make<Table>(std::move(rows));
}

Table fit_all(const Many& many) {
  if (!many.options.pool) return fit_batch(many, nullptr);
  // Each series is asked for once, and used twice.
  std::vector<std::optional<Sample>> samples(many.count);
  std::vector<std::exception_ptr> errors(many.count);
  Many twice = many;
  twice.series = [&](std::size_t row) {
    if (!samples[row] && !errors[row]) {
      try {
        samples[row] = many.series(row);
      } catch (...) {
        errors[row] = std::current_exception();
      }
    }
    if (!samples[row]) std::rethrow_exception(errors[row]);
    return *samples[row];
  };
  const Pool pool = pool_of(regional_data(twice), many.options.execution.threads);
  return fit_batch(twice, &pool);
}

}  // namespace detail

Table fit_many(std::size_t count, const std::function<Sample(std::size_t)>& series,
               const Method& method, const FitOptions& options) {
  return detail::fit_all({count, series, method, options});
}

Table fit_many(const std::vector<std::vector<double>>& series, const Method& method,
               const FitOptions& options) {
  return fit_many(
      series.size(), [&](std::size_t row) { return Sample(series[row]); }, method, options);
}

}  // namespace tailwise
