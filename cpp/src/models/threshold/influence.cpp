// The influence function of a named method, at its fitted model.
#include <algorithm>

#include "models/threshold/threshold_model.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// The influence on each fitted parameter, in the order of Estimator::parameters.
class ParameterInfluence {
 public:
  ParameterInfluence(const ThresholdModel& fit, std::size_t rank)
      : fit_(fit),
        on_spacings_(fit.estimator().traits.has(Traits::on_spacings)),
        at_(fit.estimator().influence(fit.estimate(), rank)) {
    require(rank == 0 || on_spacings_,
            "Only the methods built on spacings, ERM and RatioERM, take a rank.");
    const auto parameters = fit.curve().parameters();
    const Eigen::Vector3d anywhere = at_(on_spacings_ ? 1 : fit.estimate().largest);
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (!parameters[i].fitted || std::isnan(anywhere[static_cast<int>(i)])) continue;
      names.emplace_back(parameters[i].name);
      slopes_.push_back(slopes_of(i));
    }
  }

  bool on_spacings() const { return on_spacings_; }

  // A value is contamination of the whole distribution, of which k / n is in the tail. It also
  // moves the threshold (Bouzebda and Cherfi, Proposition 3.1), but at the fitted model that term
  // cancels against the shift of the exceedances, and a value below the threshold has no effect.
  std::vector<double> operator()(double point) const {
    std::vector<double> effects(names.size(), 0.0);
    if (!on_spacings_ && point < fit_.estimate().threshold) return effects;
    const Eigen::Vector3d change = at_(point).unaryExpr([](double x) { return x == x ? x : 0.0; });
    const double scale = on_spacings_ ? 1 : std::exp(fit_.estimate().start());
    for (std::size_t i = 0; i < names.size(); ++i) effects[i] = scale * slopes_[i].dot(change);
    return effects;
  }

  std::vector<std::string> names;

 private:
  Eigen::Vector3d slopes_of(std::size_t parameter) const {
    Eigen::Vector3d slopes;
    for (std::size_t i = 0; i < 3; ++i) {
      Estimate up = fit_.estimate();
      Estimate down = fit_.estimate();
      up.value[i] += 1e-5;
      down.value[i] -= 1e-5;
      slopes[static_cast<int>(i)] = (fit_.estimator().parameters(up)[parameter].raw -
                                     fit_.estimator().parameters(down)[parameter].raw) /
                                    2e-5;
    }
    return slopes;
  }

  const ThresholdModel& fit_;
  bool on_spacings_;
  InfluenceAt at_;
  std::vector<Eigen::Vector3d> slopes_;
};

/// The largest value of f on [0, reach]: the best of a grid, refined by zooming in on it. The
/// point 0 counts, and for a large alpha it is often the worst.
double supremum(const std::function<double(double)>& f, double reach) {
  double best = f(0);
  double where = 0;
  double ratio = 1.1;
  const auto consider = [&](double s) {
    const double value = f(s);
    if (value > best) {
      best = value;
      where = s;
    }
  };
  for (int i = 0; i < 200; ++i) consider(reach * std::pow(ratio, -i));
  for (int zoom = 0; zoom < 20; ++zoom) {
    ratio = std::sqrt(ratio);
    const double centre = where;
    consider(centre * ratio);
    consider(centre / ratio);
  }
  return best;
}

}  // namespace

Influence ThresholdModel::influence(const Plan& plan, std::vector<double> points,
                                    std::size_t rank) const {
  const ThresholdModel& fit = *this;
  require(rank <= k(), "The rank must be from 1 to k = ", k(), ", not ", rank, ".");
  if (!estimator_->influence(estimate(), rank)) refuse_influence(plan);
  const ParameterInfluence effects(fit, rank);
  const auto point_at = [&](double s) {
    if (effects.on_spacings()) return s * std::max(std::abs(parameters()[0].value()), 0.2);
    return fit.curve().level(fit.curve().start() + s);
  };
  if (points.empty()) {
    constexpr int kPoints = 200;
    const double reach = std::log(fit.estimate().count()) + 8;
    for (int i = 0; i < kPoints; ++i) points.push_back(point_at(reach * i / (kPoints - 1)));
  }

  Influence result;
  result.variable = effects.on_spacings() ? "spacing" : "value";
  for (const double point : points) {
    require(std::isfinite(point) && (point >= 0 || !effects.on_spacings()),
            "Each point must be finite, and a spacing cannot be negative.");
    const std::vector<double> effect = effects(point);
    for (std::size_t i = 0; i < effect.size(); ++i) {
      result.params[effects.names[i]].push_back(effect[i]);
    }
  }
  result.points = std::move(points);
  result.gross_error_sensitivity = kInfinity;
  if (fit.estimator().bounded_influence(fit.estimate())) {
    const auto length = [&](double s) {
      double total = 0;
      for (const double effect : effects(point_at(s))) total = std::hypot(total, effect);
      return total;
    };
    result.gross_error_sensitivity = supremum(length, 1e5);
  }
  return result;
}

}  // namespace tailwise::detail
