// What a Fit holds.
#pragma once

#include <cstddef>
#include <vector>

#include "models/interface/model.hpp"
#include "models/parametric/tuning.hpp"
#include "results/fits/question.hpp"
#include "tailwise/fit.hpp"

namespace tailwise::detail {

/// The frame that takes a parameter to the caller, when the data's is this.
inline Frame frame_of(const Parameter& one, const Frame& data) {
  if (one.unit == Parameter::Unit::none) return {};
  return {data.sign, one.unit == Parameter::Unit::level ? data.origin : 0};
}

/// A curve as its caller sees it: stopped at the declared bound, with the data below its threshold.
struct Levels {
  const Plan& plan;
  const TailCurve& curve;
  const Ranks& left_out;
  bool has_levels = true;

  EmpiricalLaw body() const { return {plan->sample, left_out}; }
  /// f of some curve, as far as the bound lets it go.
  template <class Function>
  auto bounded(const TailCurve& any, const Function& f) const {
    if (!plan->bound) return f(any);
    return f(BoundedCurve(any, *plan->bound));
  }
  /// `scale` multiplies the volatility of a fit of the next value.
  double answer(const Quantity& quantity, double scale = 1) const;
  double endpoint() const;
};

/// The same with the whole model behind it.
struct View : Levels {
  View(const Plan& asked, const Model& fitted)
      : Levels{asked, fitted.curve(), fitted.outliers().taken_out(),
               fitted.abilities().has_levels()},
        model(fitted) {}
  /// The model's, out of the frame, and then those of any filter.
  std::vector<Parameter> parameters() const;
  /// One for each.
  std::vector<double> standard_errors() const;

  const Model& model;
};

struct FitState : Fitted {
  /// Positions in the input.
  std::vector<std::size_t> outliers{};
  std::vector<std::size_t> suspects{};

  View view() const { return {plan, *model}; }
  const SampleState& data() const { return plan.data(); }
};

inline const FitState& state_of(const Fit& fit) { return *Access::state(fit); }

/// Every fit comes this way. `prior` is for a series of a pool.
Fit fit_planned(const Plan& plan, const Execution& execution, const PooledPrior* prior = nullptr,
                const Tuning& tuning = {});
Fit make_fit(Fitted fitted);
/// A level or a return level if the suspects are errors. NaN if they are not in doubt.
double without_suspects(const FitState& fit, const Quantity& quantity);
RankedRows outlier_rows(const Fitted& fitted);
RankedRows suspect_rows(const Fitted& fitted);
/// Turns each exceedance probability, above 0 and up to 1, into its level.
void to_levels(const FitState& fit, double* values, std::size_t size);
Notes notes_on(const Fit& whole);
/// Those on the values themselves, for a result that has a series and no one fit to all of it.
Notes notes_on_series(const Plan& series);

/// How many top values a sample must keep for its storms to stay the same.
std::size_t values_for_yearly(const Fitted& fitted);

/// Where to draw the years of a record that is not complete.
struct PlottingPosition {
  /// Out of the frame. The two ends are alike for a value that was measured.
  double low, high;
  /// The share of the years that pass it. NaN for a censored value of the sample.
  double chance;
  /// Otherwise it is one of the sample's.
  bool historical;
};

/// The sample's maxima and the floods of history, the most extreme first. It is Kaplan and Meier's
/// estimate from the top down, in which a year that stayed under a threshold counts as far as that.
/// A range stands at its middle, or at its finite end.
std::vector<PlottingPosition> plotting_positions(const Plan& plan);
/// Whether the sample's ranks alone cannot place its years: there is history, or there are quiet
/// years or runners-up.
bool needs_plotting_positions(const Plan& plan);

}  // namespace tailwise::detail
