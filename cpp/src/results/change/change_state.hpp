// What a Change holds.
#pragma once

#include <map>
#include <string>

#include "results/fits/fit_state.hpp"
#include "tailwise/change.hpp"

namespace tailwise::detail {

struct ChangeState {
  Fit factual, counterfactual;
  /// The counterfactual ones.
  std::map<std::string, double> values;

  const Plan& plan() const { return state_of(factual).plan; }
  const Model& model() const { return *state_of(factual).model; }
  const TailCurve& now() const { return model().curve(); }
  const TailCurve& then() const { return state_of(counterfactual).model->curve(); }

  /// The event inside the frame. Throws DataError unless the covariates act there.
  double checked(double event) const;
  /// Likewise, and unless they act at the counterfactual level that is as rare.
  double checked_for_intensity(double event) const;
  /// Inside the frame, if the factual law is this curve.
  double intensity(const TailCurve& curve, double x) const;
};

}  // namespace tailwise::detail
