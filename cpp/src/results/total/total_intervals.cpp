// The intervals of a total. The errors of the tail, the rate and the dispersion are taken to be
// independent. Each end is the answer of a whole law in which they have moved together, so that the
// ends of the levels rise as the levels do, atoms and all.
#include <algorithm>

#include "results/fits/intervals.hpp"
#include "results/total/total_state.hpp"

namespace tailwise {
namespace detail {
struct TotalConfidenceState : Intervals {
  /// Keeps alive what the intervals refer to.
  std::shared_ptr<const TotalState> total;

  /// Of the log of the rate. The fit's intervals take the number of values as it was, so this is
  /// the error of that number, of years that differ, and of the data short of the threshold.
  double error_of_rate() const {
    const SampleState& data = total->state().data();
    const auto n = static_cast<double>(data.n);
    const double years = n / data.rows_a_year().value_or(total->count.per_year);
    const double dispersion =
        total->dispersion_in_layer(total->counts ? total->counts->dispersion : 1);
    const double mean = total->severity.mean();
    if (!(mean > 0)) return 1 / std::sqrt(n);
    // A dispersion that was given for a layer seldom reached says little of the years.
    const double of_years = (dispersion - 1) / std::max(total->frequency() * years, 1.0);
    return std::sqrt(1 / n + of_years + square(total->body.error() / mean));
  }

  /// The log of how much more a severity adds to an ordinary year than the fitted one does.
  double rise_of(const Severity& severity) const {
    const Severity& fitted = total->severity;
    const double cap = fitted.isf(std::min(1 / total->count.per_year, fitted.reach() / 2));
    return std::log(severity.mean_up_to(cap) / fitted.mean_up_to(cap));
  }

  double depth() const { return -std::log(total->severity.reach()); }

  /// For each side, the share of that rise by which the rate must go with it, if the squares of
  /// their errors are to add.
  Interval shares_of_rate() const {
    const Interval rise =
        of([&](const TailCurve& curve) { return rise_of(total->body.with(curve)); }, depth());
    const double by_rate = critical_value(level()) * error_of_rate();
    const auto share = [&](double own) {
      return std::abs(own) > 1e-6 ? std::hypot(1.0, by_rate / own) - 1 : 0;
    };
    return {share(rise.low), share(rise.high)};
  }

  Interval of_question(const TotalQuestion& question) const {
    Transforms transforms;
    const auto [value, cells] = total->settle(question, transforms);
    const auto under = [&, cells = cells](const Severity& severity, double log_rate,
                                          double dispersion) {
      const Count count{total->count.per_year * std::exp(log_rate), dispersion};
      Compound sum(severity, total->layer.limit, count, cells, transforms);
      return question.answer(sum);
    };
    const double z = critical_value(level());
    const double by_rate = z * error_of_rate();
    const double dispersion = total->count.dispersion;
    Interval range = of(
        [&](const TailCurve& curve) {
          const Severity severity = total->body.with(curve);
          const double rise = rise_of(severity);
          const double more = rise * (rise < 0 ? shares.low : shares.high);
          return under(severity, std::isfinite(more) ? std::clamp(more, -by_rate, by_rate) : 0,
                       dispersion);
        },
        depth());
    if (std::isnan(range.low)) return range;
    const auto hold = [&](double log_rate, double other) {
      const double end = under(total->severity, log_rate, other);
      range = hull(range, {end, end});
    };
    for (const double side : {-by_rate, by_rate}) {
      hold(side, dispersion);
      if (!total->counts) continue;
      const auto [low, high] = total->counts->range_of_dispersion(z / std::sqrt(2.0));
      for (const double end : {low, high})
        hold(side / std::sqrt(2.0), total->dispersion_in_layer(end));
    }
    return hull(range, {value, value});
  }

  Interval shares = shares_of_rate();
};

}  // namespace detail

TotalConfidence Total::confidence(double level, const ConfidenceOptions& options) const {
  detail::check_confidence(level, options);
  return detail::Access::make<TotalConfidence>(std::make_shared<const detail::TotalConfidenceState>(
      detail::TotalConfidenceState{{state_->state().view(), level, options}, state_}));
}

double TotalConfidence::level() const { return state_->level(); }
IntervalKind TotalConfidence::kind() const { return state_->kind(); }
Interval TotalConfidence::mean() const { return state_->of_question(state_->total->treaty.mean()); }

Interval TotalConfidence::premium() const {
  return state_->of_question(state_->total->treaty.premium());
}

Interval TotalConfidence::answer(const detail::Quantity& quantity) const {
  const Interval range = state_->of_question(state_->total->treaty.question(quantity));
  if (quantity.kind != detail::Quantity::Kind::return_period) return range;
  return {1 / range.high, 1 / range.low};
}

std::string TotalConfidence::assumptions() const {
  return state_->assumptions() + " They also allow for the error of the rate" +
         (state_->total->counts ? " and of the dispersion" : "") +
         ", and assume that next year is like those on record.";
}

}  // namespace tailwise
