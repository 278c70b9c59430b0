// A named method's fit, with intervals and notes that know of the pilot.
#include <algorithm>

#include "models/pilot/pilot.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// The interval holds the pilot's, at this share of its own z. The choice of k has drawn the two
/// fits together, so their errors are much the same, and the whole would count them twice.
constexpr double kShare = 0.85;

/// One end of the pilot's interval, as a curve with the method's parameters. Short of the pilot's
/// threshold it is the method's curve, which must outlive it.
class PilotEnd final : public TailCurve {
 public:
  PilotEnd(const TailCurve& own, CurvePtr end, double index)
      : own_(own), end_(std::move(end)), index_(index) {}

  double threshold() const override { return level(start()); }
  double start() const override { return std::min(own_.start(), end_->start()); }
  double level(double depth) const override {
    return depth < end_->start() ? std::min(own_.level(depth), end_->threshold())
                                 : end_->level(depth);
  }
  double depth(double value) const override {
    return value < end_->threshold() && own_.start() < end_->start()
               ? std::min(own_.depth(value), end_->start())
               : end_->depth(value);
  }
  double endpoint() const override { return end_->endpoint(); }
  double growth() const override { return end_->growth(); }
  std::vector<Parameter> parameters() const override {
    std::vector<Parameter> all = own_.parameters();
    if (std::isfinite(index_)) all[tail_index_at(all)].raw = index_;
    return all;
  }
  double parent_level(double depth) const override { return own_.parent_level(depth); }
  double rate_factor() const override { return own_.rate_factor(); }
  double mean_payment(double from, double retention, double limit,
                      double precision) const override {
    if (from >= end_->start()) return end_->mean_payment(from, retention, limit, precision);
    // The stretch short of the pilot's threshold, and then all beyond it.
    const double first = std::clamp(end_->threshold() - retention, 0.0, limit);
    const double beyond = first < limit ? end_->mean_payment(end_->start(), retention + first,
                                                             limit - first, precision)
                                        : 0;
    return (first > 0 ? TailCurve::mean_payment(from, retention, first, precision) : 0) +
           std::exp(from - end_->start()) * beyond;
  }

 private:
  const TailCurve& own_;
  CurvePtr end_;
  double index_;
};

/// The curve and the pilot must outlive it.
ConfidenceSet holding_pilot(ConfidenceSet own, const TailCurve& curve, const Pilot& pilot,
                            double z) {
  const auto ends_at = [&curve, &pilot, z](double share) {
    // The choice does little to draw the indices together, so theirs is the whole interval.
    const auto end = [&](double side) {
      const double index = pilot.index + side * z * pilot.index_error;
      return std::make_shared<PilotEnd>(curve, pilot.band.at(side * share * z), index);
    };
    return range_over({end(-1), end(1)});
  };
  return {[own = std::move(own), ends = ends_at(kShare), ends_at](const Functional& f) {
    const Interval range = own.of(f);
    // A method that has no standard errors leaves it all to the pilot.
    return std::isnan(range.low) ? ends_at(1).of(f) : hull(range, ends.of(f));
  }};
}

class PilotedModel final : public ThresholdModel {
 public:
  PilotedModel(const Model& own, Pilot pilot)
      : ThresholdModel(dynamic_cast<const ThresholdModel&>(own)), pilot_(std::move(pilot)) {}

  ModelKind kind() const override { return ModelKind::piloted; }

  Abilities abilities() const override {
    Abilities own = ThresholdModel::abilities();
    own.rounding = pilot_.band.rounding();
    return own;
  }

  ConfidenceSet confidence_set(double level, double widening) const override {
    return holding_pilot(ThresholdModel::confidence_set(level, widening), curve(), pilot_,
                         widening * critical_value(level));
  }
  ConfidenceSet profile(const Plan& plan, double z) const override {
    return holding_pilot(ThresholdModel::profile(plan, z), curve(), pilot_, z);
  }
  std::string assumptions(const char* data) const override {
    return text(
        "They also reach most of the way to the ends of the automatic fit's, which allows for the "
        "bias that is left and for the choice of k. They assume ",
        data, " from one law.");
  }

  Resampling resampling(const Plan& plan) const override {
    Resampling at_this_k = ThresholdModel::resampling(plan);
    at_this_k.falls_short = true;
    return at_this_k;
  }
  std::optional<Fitted> trusting(const Plan& plan) const override {
    std::optional<Fitted> plain = ThresholdModel::trusting(plan);
    if (plain && plain->plan.method().index() == plan.method().index())
      plain->model = std::make_shared<PilotedModel>(*plain->model, pilot_);
    return plain;
  }

  void add_notes(const Plan& plan, Notes& notes) const override {
    if (std::string note = note_on_suitability(*this, pilot_, plan); !note.empty())
      notes.push_back(std::move(note));
    ThresholdModel::add_notes(plan, notes);
  }

  void write(Writer& out) const override {
    ThresholdModel::write(out);
    std::size_t errors = pilot_.errors;
    double index = pilot_.index;
    double index_error = pilot_.index_error;
    pilot_.band.write(out);
    out(errors, index, index_error);
  }

 private:
  bool gamma_confirmed() const override {
    return std::abs(estimate().value[0] - pilot_.index) < pilot_.index_error;
  }

  Pilot pilot_;
};

/// Theta and the index of a law that was cut off are not what the pilot measures. For those the
/// method's own estimate at a quarter of k serves.
void find_index(const ThresholdModel& fit, const Plan& plan, Pilot& pilot) {
  const Estimator& estimator = fit.estimator();
  const std::size_t slot = tail_index_at(fit.parameters());
  if (slot == 0 && !estimator.traits.has(Traits::has_parent)) return;
  const Estimate e = solve(estimator, plan.data().top(fit.k() / 4 + 2));
  const bool found = e.status == Status::ok;
  pilot.index = found ? estimator.parameters(e)[slot].raw : kNaN;
  pilot.index_error = found ? standard_errors(estimator, e)[slot] : kNaN;
}

}  // namespace

Fitted allowing_for(Fitted fitted, const AutomaticParts& pilot) {
  Pilot kept{pilot.band, pilot.outliers.discounted.size(), pilot.band.gamma(),
             pilot.band.gamma_error()};
  find_index(dynamic_cast<const ThresholdModel&>(*fitted.model), fitted.plan, kept);
  fitted.model = std::make_shared<PilotedModel>(*fitted.model, std::move(kept));
  return fitted;
}

ModelPtr read_piloted(Reader& in, const Plan& plan) {
  require_intact(in.version() >= 4);
  const ModelPtr own = read_threshold(in, plan);
  Pilot pilot{ConfidenceBand::read(in), 0, 0, 0};
  in(pilot.errors, pilot.index, pilot.index_error);
  return std::make_shared<PilotedModel>(*own, std::move(pilot));
}

}  // namespace tailwise::detail
