// The fit of one named method to the values over one threshold.
#pragma once

#include "models/estimators/estimator.hpp"
#include "models/interface/model.hpp"
#include "tailwise/fit.hpp"

namespace tailwise::detail {

class ThresholdModel : public Model, Weighing, InfluenceFunction, Likelihood, Profile {
 public:
  /// `rho` is what the estimator was made with.
  ThresholdModel(EstimatorPtr estimator, double rho, const Estimate& e, std::size_t discounted = 0)
      : estimator_(std::move(estimator)),
        rho_(rho),
        curve_(*estimator_, e),
        apart_{Ranks(discounted)} {}

  const TailCurve& curve() const override { return curve_; }
  std::size_t k() const override { return estimate().k; }
  std::vector<Parameter> parameters() const override;
  const Apart& apart() const override { return apart_; }
  Abilities abilities() const override;
  std::vector<double> weights(const Request& request) const override;
  Influence influence(const Request& request, std::vector<double> points,
                      std::size_t rank) const override;
  SpreadPtr spread(double level, double widening) const override;
  double log_likelihood(const Request& request) const override;
  SpreadPtr profile(const Request& request, double z) const override;
  bool prefers_profile() const override { return false; }
  std::vector<double> standard_errors() const override;
  std::string assumptions(const char* data) const override;
  Resampling resampling(const Request& request) const override;
  std::optional<Fitted> trusting(const Request& request) const override;
  void add_notes(const Request& request, Notes& notes) const override;
  ModelKind kind() const override { return ModelKind::threshold; }
  void write(Writer& out) const override;

  /// The same method with the same rho, on other values. The request gives k or a threshold.
  Fitted refit(const Request& request) const;
  const Estimator& estimator() const { return *estimator_; }
  const Estimate& estimate() const { return curve_.estimate(); }

 private:
  /// Whether another fit has confirmed gamma already.
  virtual bool gamma_confirmed() const { return false; }

  EstimatorPtr estimator_;
  double rho_;
  MethodTail curve_;
  Apart apart_;
};

/// The top k values that an estimate rests on, and then its threshold.
Top top_of(const Request& request, const Traits& traits, const Estimate& e);

/// Chooses k by the rule, unless the request has a k or a threshold. Here the standard rule is the
/// method's own, or else stability: pilot/pilot.hpp has the one that users get.
Fitted fit_over_threshold(const Request& request, Rule rule, const Execution& execution);
/// The same, for what `rho_for` gave.
Fitted fit_with_rho(const Request& request, double rho, Rule rule, const Execution& execution);
/// Completes an estimate that exists: finds its outliers, and explains a chosen alpha.
Fitted fitted_from(const Request& request, const EstimatorPtr& estimator, double rho,
                   const Estimate& e, std::string explanation = {});
/// Its two parts.
ModelPtr model_from(const EstimatorPtr& estimator, double rho, const Estimate& e, const Top& top);
std::string alpha_explanation(const Traits& traits, const Estimate& e);

/// Checks stored parts against each other.
ModelPtr restore_threshold(const Request& request, double rho, const Estimate& e,
                           std::size_t discounted);
ModelPtr read_threshold(Reader& in, const Request& request);

template <class Io>
void describe(Io& io, Estimate& e) {
  io(e.k, e.n, e.threshold, e.largest, e.alpha, e.value[0], e.value[1], e.value[2], e.value[3]);
}

}  // namespace tailwise::detail
