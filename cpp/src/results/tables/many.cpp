#include "results/tables/many.hpp"

#include <algorithm>

#include "results/fitting/kinds.hpp"
#include "results/tables/batch.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise {
namespace detail {
namespace {

/// Their sums are added in this order, whatever the threads.
constexpr std::size_t kLentAtOnce = 64;

std::shared_ptr<const Covariates> names_of(Covariates covariates) {
  if (covariates.empty()) return nullptr;
  for (std::vector<Covariate>* list : {&covariates.location, &covariates.scale}) {
    for (Covariate& one : *list) one.values = {};
  }
  return std::make_shared<const Covariates>(std::move(covariates));
}

/// The automatic fit takes block maxima to the GEV, and a batch of them has its parameters.
void settle_method(const Many& many, BatchRows& rows) {
  if (!std::holds_alternative<Auto>(many.method)) return;
  const Method* chosen = nullptr;
  for (const BatchRows::Entry& entry : rows.entries) {
    if (!entry.fit) continue;
    chosen = &entry.fit->method();
    if (std::holds_alternative<Auto>(*chosen)) return;
  }
  if (chosen != nullptr) {
    rows.method = *chosen;
  } else if (many.options.pool || rows.covariates) {
    const auto refused = [](const BatchRows::Entry& entry) { return entry.message == kNameALaw; };
    require(std::none_of(rows.entries.begin(), rows.entries.end(), refused), kNameALaw);
  }
}

}  // namespace

Lent lent_by(const Many& many) {
  check_options_for_batch(many.options, many.method);
  std::vector<Lent> parts((many.count + kLentAtOnce - 1) / kLentAtOnce);
  parallel_for(parts.size(), many.options.execution, [&](std::size_t part, const auto& checkpoint) {
    FitOptions own = many.options;
    own.execution = nested(checkpoint);
    const std::size_t end = std::min(many.count, (part + 1) * kLentAtOnce);
    for (std::size_t row = part * kLentAtOnce; row < end; ++row) {
      // The fit of the series will say what is wrong with it.
      try {
        lend(many.series(row), many.method, own, parts[part]);
      } catch (const FitError&) {
        parts[part].add({}, {});
      } catch (const DataError&) {
        parts[part].add({}, {});
      }
    }
  });
  Lent all;
  for (const Lent& part : parts) all.append(part);
  return all;
}

Table fit_batch(const Many& many, const Pool* pool) {
  // A mistake in the arguments is the caller's, and must not pass for so many bad series.
  check_options_for_batch(many.options, many.method);
  require(pool == nullptr || pool->borrowed.size() == many.count,
          "The pool is of other series. Fit them again.");
  auto rows = std::make_shared<BatchRows>();
  rows->method = many.method;
  rows->covariates = names_of(many.options.covariates);
  rows->filtered = many.options.volatility != Volatility::none;
  rows->threads = many.options.execution.threads;
  rows->resize(many.count);
  parallel_for(many.count, many.options.execution, [&](std::size_t row, const auto& checkpoint) {
    FitOptions own = many.options;
    own.execution = nested(checkpoint);
    rows->attempt(row, [&] {
      const Sample sample = many.series(row);
      rows->entries[row].n = sample.n();
      return fit_one(without_noise(sample, many.method, own), many.method, own,
                     pool != nullptr ? &pool->borrowed[row] : nullptr, many.tuning);
    });
  });
  settle_method(many, *rows);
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
  const Pool pool = pool_of(lent_by(twice), many.options.execution.threads);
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
