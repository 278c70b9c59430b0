// What a Fit holds.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "models/interface/model.hpp"
#include "models/interface/question.hpp"
#include "tailwise/fit.hpp"

namespace tailwise::detail {

/// A curve as its caller sees it: stopped at the declared bound, with the data below its threshold.
struct Levels {
  const Request& request;
  const TailCurve& curve;
  const Ranks& left_out;
  bool has_levels = true;

  Body body() const { return body_without(left_out); }
  Body body_without(const Ranks& ranks) const {
    return {request.sample,
            ranks,
            request.yearly.has_value(),
            request.filter ? std::optional(request.shift()) : std::nullopt,
            1,
            &curve};
  }
  /// f of some curve, as far as the bound lets it go.
  template <class Function>
  double bounded(const TailCurve& any, const Function& f) const {
    if (!request.bound) return f(any);
    return f(BoundedCurve(any, request.data().sign() * *request.bound));
  }
  /// `stretch` multiplies the volatility of a fit of the next value.
  double answer(const Quantity& quantity, double stretch = 1) const;
  /// In the caller's sign.
  double endpoint() const;
};

/// The same with the whole model behind it.
struct View : Levels {
  View(const Request& asked, const Model& fitted)
      : Levels{asked, fitted.curve(), fitted.apart().taken_out(), fitted.abilities().has_levels()},
        model(fitted) {}
  /// The model's, and then those of any filter.
  std::vector<Parameter> parameters() const;
  /// One for each.
  std::vector<double> standard_errors() const;

  const Model& model;
};

struct FitState : Fitted {
  /// Positions in the input.
  std::vector<std::size_t> outliers{};
  std::vector<std::size_t> suspects{};

  View view() const { return {request, *model}; }
  const SampleState& data() const { return request.data(); }
};

inline const FitState& state_of(const Fit& fit) { return *Access::state(fit); }

Fit make_fit(Fitted fitted);
/// A level or a return level if the suspects are errors. NaN if they are not in doubt.
double without_suspects(const FitState& fit, const Quantity& quantity);
RankedRows outlier_rows(const Fitted& fitted);
RankedRows suspect_rows(const Fitted& fitted);
/// Turns each exceedance probability, above 0 and up to 1, into its level.
void to_levels(const FitState& fit, double* values, std::size_t size);
Notes notes_on(const Fit& whole);

}  // namespace tailwise::detail
