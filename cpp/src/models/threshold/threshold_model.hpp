// The fit of one named method to the values over one threshold.
#pragma once

#include <vector>

#include "models/estimators/estimator.hpp"
#include "models/interface/confidence_set.hpp"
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
        outliers_{Ranks(discounted)} {}

  const TailCurve& curve() const override { return curve_; }
  std::size_t k() const override { return estimate().k; }
  std::vector<Parameter> parameters() const override;
  const OutlierSet& outliers() const override { return outliers_; }
  Abilities abilities() const override;
  std::vector<double> weights(const Plan& plan) const override;
  bool on_spacings() const override { return estimator_->traits.has(Traits::on_spacings); }
  Influence influence(const Plan& plan, std::vector<double> points,
                      std::size_t rank) const override;
  ConfidenceSet confidence_set(double level, double widening) const override;
  double log_likelihood(const Plan& plan) const override;
  ConfidenceSet profile(const Plan& plan, double z) const override;
  bool prefers_profile() const override { return false; }
  std::vector<double> standard_errors() const override;
  std::string assumptions(const char* data) const override;
  Resampling resampling(const Plan& plan) const override;
  std::optional<Fitted> trusting(const Plan& plan) const override;
  void add_notes(const Plan& plan, Notes& notes) const override;
  ModelKind kind() const override { return ModelKind::threshold; }
  void write(Writer& out) const override;

  /// The same method with the same rho, on other values. The plan gives k or a threshold.
  Fitted refit(const Plan& plan) const;
  const Estimator& estimator() const { return *estimator_; }
  const Estimate& estimate() const { return curve_.estimate(); }

 private:
  /// Whether another fit has confirmed gamma already.
  virtual bool gamma_confirmed() const { return false; }

  EstimatorPtr estimator_;
  double rho_;
  MethodTail curve_;
  OutlierSet outliers_;
};

/// The top k values that an estimate rests on, and then its threshold.
Top top_of(const Plan& plan, const Traits& traits, const Estimate& e);

/// Chooses k by the plan's rule, unless it has a k or a threshold. Here the standard rule is the
/// method's own, or else stability: pilot/pilot.hpp has the one that users get.
Fitted fit_over_threshold(const Plan& plan);
/// The same, for what `rho_for` gave.
Fitted fit_with_rho(const Plan& plan, double rho, const Execution& execution);
/// Completes an estimate that exists: finds its outliers, and explains a chosen alpha.
Fitted fitted_from(const Plan& plan, const EstimatorPtr& estimator, double rho, const Estimate& e,
                   std::string explanation = {});
/// Its two parts.
ModelPtr model_from(const EstimatorPtr& estimator, double rho, const Estimate& e, const Top& top);
std::string explanation_of(const Estimator& estimator, const Estimate& e);

/// Checks stored parts against each other.
ModelPtr restore_threshold(const Plan& plan, double rho, const Estimate& e, std::size_t discounted);
ModelPtr read_threshold(Reader& in, const Plan& plan);

template <class Io>
void describe(Io& io, Estimate& e) {
  io(e.k, e.n, e.threshold, e.largest, e.alpha, e.value[0], e.value[1], e.value[2], e.value[3]);
}

/// The method's estimator for the plan's data.
EstimatorPtr estimator_for(const Plan& plan, double rho);

/// The range over the estimates' confidence ellipsoid. The estimator must outlive it.
ConfidenceSet ellipsoid(const Estimator& estimator, const Estimate& e, double z);
/// One for each of the estimator's parameters.
std::vector<double> standard_errors(const Estimator& estimator, const Estimate& e);

/// The largest k that the sample allows this method.
std::size_t largest_k(const SampleState& sample, const Frame& frame, const Traits& traits);
/// The top k + 1 values, or a DataError that says which k would do.
Top top_for(const Plan& plan, const Traits& traits, std::size_t k, unsigned threads = 1);
/// Throws DataError if the method would need more counted values than can be written out.
void check_runs(const SampleState& sample, const Traits& traits, std::size_t k);

}  // namespace tailwise::detail
