#include "results/tables/comparison.hpp"

#include <algorithm>

#include "data/censoring/survival.hpp"
#include "results/fits/fit_state.hpp"

namespace tailwise {
namespace detail {
namespace {

/// NaN unless the fit makes the likelihood of all the years greatest.
double aic_of(const Fit& fit) {
  const FitState& state = state_of(fit);
  if (!state.plan.is(Kind::law | Kind::other_law) || state.plan.law().prior) return kNaN;
  return 2 * (state.model->fitted_count() - fit.log_likelihood());
}

/// The values of the ranks from `first` up to `end`, with the floods of history among them.
std::vector<PlottingPosition> positions_of(const FitState& fit, std::size_t first,
                                           std::size_t end) {
  const SampleState& data = fit.data();
  std::vector<PlottingPosition> found;
  if (needs_plotting_positions(fit.plan)) {
    std::size_t rank = 0;
    for (const PlottingPosition& one : plotting_positions(fit.plan)) {
      if (rank < end && (one.historical || rank >= first)) found.push_back(one);
      rank += one.historical ? 0 : 1;
    }
    return found;
  }
  const Top top = data.ranked(end);
  const auto survival = survival_of(data);
  const auto gone = static_cast<double>(fit.model->outliers().taken_out().size());
  for (std::size_t rank = first; rank < end; ++rank) {
    const double plain =
        (static_cast<double>(rank) + 0.5 - gone) / (static_cast<double>(data.n) - gone);
    const double value = fit.plan->frame.outward(top[rank]);
    found.push_back({value, value, survival ? survival->position(rank) : plain, false});
  }
  return found;
}

double qq_error_of(const Fit& fit, std::size_t first, std::size_t end) {
  double total = 0;
  double count = 0;
  for (const PlottingPosition& one : positions_of(state_of(fit), first, end)) {
    if (!(one.chance > 0 && one.chance < 1)) continue;
    const double level = fit.isf(one.chance);
    total += std::max({one.low - level, level - one.high, 0.0});
    ++count;
  }
  return total / count;
}

}  // namespace

Comparison measured(std::vector<ComparedFit> rows) {
  constexpr std::size_t kMostCompared = 1000;
  const auto has_one_curve = [](const Fit& fit) {
    return !state_of(fit).plan.has(Feature::buckets | Feature::covariates);
  };
  std::size_t first = 0;
  std::size_t end = SIZE_MAX;
  std::size_t by_likelihood = 0;
  for (ComparedFit& row : rows) {
    if (!row.fit) continue;
    row.aic = aic_of(*row.fit);
    by_likelihood += std::isnan(row.aic) ? 0 : 1;
    if (!has_one_curve(*row.fit)) continue;
    const FitState& fit = state_of(*row.fit);
    end = std::min({end, fit.model->k(), fit.data().kept(),
                    (fit.data().has_runners_up() ? fit.data().block_count() : fit.data().n) / 2});
    const OutlierSet& outliers = fit.model->outliers();
    for (const auto& run : outliers.discounted.runs()) {
      if (outliers.low_threshold) end = std::min(end, run.first);
      if (run.first < end) first = std::max(first, run.first + run.count);
    }
  }
  end = end == SIZE_MAX || end < first ? first : std::min(end, first + kMostCompared);
  for (ComparedFit& row : rows) {
    if (by_likelihood < 2) row.aic = kNaN;
    row.qq_error = row.fit && has_one_curve(*row.fit) && first < end
                       ? qq_error_of(*row.fit, first, end)
                       : kNaN;
  }
  return {std::move(rows), end - first};
}

}  // namespace detail

Comparison compare(const Sample& sample, const std::vector<Method>& methods,
                   const FitOptions& options) {
  using detail::Kind;
  detail::require(!methods.empty(), "There is nothing to compare. Name at least one method.");
  const auto is_law = [](Method method) {
    return (detail::checked(method).kind & Kind::laws) != 0;
  };
  const auto laws = static_cast<std::size_t>(std::count_if(methods.begin(), methods.end(), is_law));
  detail::check_values(options);
  detail::check_sample(detail::state_of(sample));
  FitOptions of_laws = options;
  if (laws < methods.size()) {
    of_laws.k.reset();
    of_laws.threshold.reset();
    of_laws.rule = Rule::standard;
  }
  std::vector<ComparedFit> rows(methods.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    ComparedFit& row = rows[i];
    row.method = methods[i];
    try {
      row.fit = fit(sample, row.method, is_law(row.method) ? of_laws : options);
    } catch (const FitError& error) {
      row.message = error.what();
    } catch (const detail::Refusal& error) {
      row.message = error.what();
      row.refused = true;
    } catch (const DataError& error) {
      row.message = error.what();
    }
  }
  return detail::measured(std::move(rows));
}

}  // namespace tailwise
