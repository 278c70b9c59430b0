#include "tailwise/confidence.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "inference/fit_state.hpp"
#include "numerics/parallel.hpp"

namespace tailwise {
namespace detail {

struct ConfidenceState {
  Fit fit;
  double level;
  IntervalKind kind;
  /// The intervals hold the range by each of these.
  std::vector<SpreadPtr> spreads{};
  std::size_t draws = 0;
  std::size_t failed = 0;
  bool from_curve = false;

  Interval of(const Functional& f) const {
    const View view = state_of(fit).view();
    const Functional bounded = [&](const TailCurve& curve) { return view.bounded(curve, f); };
    Interval range{kNaN, kNaN};
    for (const SpreadPtr& spread : spreads) range = hull(range, spread->of(bounded));
    if (std::isnan(range.low)) return range;
    const double centre = bounded(view.model.curve());
    return hull(range, {centre, centre});
  }
};

namespace {

void bootstrap(ConfidenceState& state, const ConfidenceOptions& options) {
  require(static_cast<double>(options.draws + 1) * (1 - state.level) > 1.999 &&
              options.draws <= 10'000'000,
          "A bootstrap at this level needs from ", std::ceil(1.999 / (1 - state.level) - 1),
          " to ten million draws, not ", options.draws, ".");
  const FitState& fit = state_of(state.fit);
  const Resampling resampling = fit.model->resampling(fit.request);
  Curves draws(options.draws);
  parallel_for(draws.size(), options.execution, [&](std::size_t i, const Checkpoint& /*unused*/) {
    try {
      draws[i] = resampling.refit(Random(options.seed, i));
    } catch (const FitError&) {
      draws[i] = nullptr;
    } catch (const DataError&) {
      draws[i] = nullptr;
    }
  });
  draws.erase(std::remove(draws.begin(), draws.end(), nullptr), draws.end());
  state.draws = options.draws;
  state.failed = options.draws - draws.size();
  if (2 * state.failed > options.draws) {
    throw FitError(Status::no_optimum,
                   text(state.failed, " of ", options.draws,
                        " bootstrap draws had no estimate, so the rest would mislead. "
                        "Try a larger k or a simpler method."));
  }
  if (resampling.finish) resampling.finish(draws);
  state.from_curve = resampling.from_curve;
  state.spreads.push_back(percentiles_over(std::move(draws), state.level, false));
  if (resampling.falls_short) state.spreads.push_back(fit.model->spread(state.level));
}

Interval ordered(double a, double b) { return b < a ? Interval{b, a} : Interval{a, b}; }

}  // namespace
}  // namespace detail

Confidence Fit::confidence(double level, const ConfidenceOptions& options) const {
  detail::require(level > 0 && level < 1,
                  "The confidence level must lie strictly between 0 and 1, as 0.95 does, not ",
                  level, ".");
  detail::ConfidenceState state{*this, level, options.kind};
  if (options.kind == IntervalKind::bootstrap) {
    detail::bootstrap(state, options);
  } else {
    state.spreads.push_back(state_->model->spread(level));
  }
  return detail::Access::make<Confidence>(
      std::make_shared<const detail::ConfidenceState>(std::move(state)));
}

double Confidence::level() const { return state_->level; }
IntervalKind Confidence::kind() const { return state_->kind; }
std::size_t Confidence::failed() const { return state_->failed; }
std::size_t Confidence::draws() const { return state_->draws; }
Interval Confidence::gamma() const { return params().at("gamma"); }

std::map<std::string, Interval> Confidence::params() const {
  std::map<std::string, Interval> named;
  const auto parameters = detail::state_of(state_->fit).model->curve().parameters();
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (i > 0 && !parameters[i].fitted) continue;
    named[parameters[i].name] =
        state_->of([i](const detail::TailCurve& tail) { return tail.parameters()[i].value(); });
  }
  return named;
}

Interval Confidence::endpoint() const {
  const detail::View view = detail::state_of(state_->fit).view();
  const double sign = view.request.data().sign();
  const Interval range = state_->of(&detail::TailCurve::endpoint);
  // A resample may miss the largest value, but the endpoint cannot lie below it.
  const double seen = std::min(view.body().level(0), range.high);
  return detail::ordered(sign * std::max(range.low, seen), sign * range.high);
}

Interval Confidence::answer(const detail::Quantity& quantity) const {
  const detail::View view = detail::state_of(state_->fit).view();
  const double z = detail::critical_value(level());
  detail::Question question(quantity, view.body());
  question.settle(view.model.curve());
  Interval range{};
  if (question.empirical()) {
    range = question.empirical_interval(z);
  } else {
    const double precision = state_->spreads[0]->precision();
    range =
        state_->of([&](const detail::TailCurve& tail) { return question.under(tail, precision); });
    double margin = z * question.body_error();
    if (question.is_level()) margin += view.model.rounding();
    range = {range.low - margin, range.high + margin};
    if (!question.is_level()) range.low = std::max(range.low, 0.0);
  }
  if (view.request.bound && question.is_level())
    range.high = std::min(range.high, view.request.data().sign() * *view.request.bound);
  return detail::ordered(question.finish(range.low), question.finish(range.high));
}

std::string Confidence::assumptions() const {
  const detail::FitState& fit = detail::state_of(state_->fit);
  std::string words;
  if (kind() == IntervalKind::bootstrap) {
    words =
        detail::text("The intervals are percentiles of ", draws(), " refits to resamples of the ",
                     state_->from_curve ? "fitted tail" : "data", ", of which ", failed(),
                     " failed and were left out. ");
    if (state_->spreads.size() > 1)
      words += "They are widened to hold the large-sample intervals. ";
  } else {
    words = "The intervals come from the large-sample distribution of the estimates. ";
  }
  words += fit.model->assumptions();
  if (!fit.outliers.empty()) words += " They assume that the discounted values are errors.";
  return words;
}

}  // namespace tailwise
