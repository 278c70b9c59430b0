// What to distrust in a named method's fit.
#include <algorithm>

#include "data/sample/top.hpp"
#include "models/threshold/rules.hpp"
#include "models/threshold/threshold_model.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

void note_detached(const Top& top, const Plan& plan, Notes& notes) {
  const SampleState& data = plan.data();
  const std::size_t detached = count_detached(top.head());
  // Values may stand apart just because their thresholds do.
  if (detached == 0 || (data.hides_some() && data.reporting.highest >= top[detached])) return;
  notes.push_back(text(plural(detached, "value"), " from ", plan->frame.outward(top[detached - 1]),
                       " outwards ", detached == 1 ? "stands" : "stand",
                       " far apart from the rest, and this fit gives them weight. If they are "
                       "outliers it overstates the tail: compare the automatic fit."));
}

void note_method_fit(const ThresholdModel& fit, const Top& top, Notes& notes) {
  const Estimate& e = fit.estimate();
  const double distance = ks_distance(fit.estimator(), e, top, 256) -
                          static_cast<double>(fit.outliers().discounted.size()) / e.count();
  if (distance > std::max(1.63 / std::sqrt(e.count()), 0.03)) {
    notes.push_back(text("The model is a poor fit to the top ", e.k,
                         " values (Kolmogorov-Smirnov distance ", distance,
                         "). Look at the QQ plot, and try a smaller k or another method."));
  }
}

/// A method that assumes a heavy tail finds one in any data, so ask one that does not.
void note_other_method(const ThresholdModel& fit, const Top& top, Notes& notes) {
  if (!fit.estimator().traits.has(Traits::heavy_only)) return;
  const EstimatorPtr other = make_estimator(GPD{0.2});
  const Estimate e = solve(*other, top);
  if (e.status != Status::ok) return;
  const double gamma = fit.estimate().value[0];
  const double variance = std::max(covariance_of(*other, e)(0, 0),
                                   covariance_of(fit.estimator(), fit.estimate())(0, 0));
  if (std::abs(gamma - e.value[0]) > std::max(3 * std::sqrt(variance), 0.1)) {
    notes.push_back(
        text("Methods disagree: on the same values a robust GPD, which does not "
             "assume a heavy tail, finds gamma = ",
             e.value[0], " and not ", gamma, ". Compare the automatic fit."));
  }
}

}  // namespace

void ThresholdModel::add_notes(const Plan& plan, Notes& notes) const {
  constexpr const char* kOfTies =
      "This method assumes continuous data and may be biased; the automatic fit allows for "
      "rounding.";
  const Top top = top_of(plan, estimator_->traits, estimate());
  const std::size_t discounted = outliers_.discounted.size();
  if (discounted == 0) note_detached(top, plan, notes);
  // The checks below take the values as they stand.
  if (plan.data().is_partial()) return estimator_->add_notes(estimate(), notes);
  if (!note_ties(top, discounted, on_spacings(), kOfTies, notes))
    note_method_fit(*this, top, notes);
  if (!gamma_confirmed()) note_other_method(*this, top, notes);
  estimator_->add_notes(estimate(), notes);
  if (curve_.level(kInfinity) < top[discounted] && curve_.growth() == 0) {
    notes.emplace_back(
        "The fitted tail ends short of the most extreme value seen, so it understates far "
        "levels. Try another k, or the automatic fit.");
  }
}

}  // namespace tailwise::detail
