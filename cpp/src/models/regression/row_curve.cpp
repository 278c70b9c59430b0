#include "models/regression/row_curve.hpp"

#include <algorithm>

#include "models/interface/empirical_law.hpp"

namespace tailwise::detail::regression {
namespace {

constexpr std::size_t kBodySteps = 200;
/// The depth to which the regressions see the rows for themselves.
constexpr double kDriftFrom = 3;
/// The depths of a RowBand's table.
constexpr double kShallowest = 1e-3;
constexpr double kLogStep = 0.1;
constexpr std::size_t kDepths = 137;  // the last is past that of the least double

class EndCurve final : public TailCurve {
 public:
  EndCurve(std::shared_ptr<const RowBand> band, const RowCurve& curve, RowError error,
           std::size_t side)
      : band_(std::move(band)), curve_(curve), error_(error), side_(side) {}

  double threshold() const override { return -kInfinity; }
  double start() const override { return 0; }
  double level(double depth) const override {
    return curve_.value(band_->residual(depth, side_, error_));
  }
  double endpoint() const override { return growth() > 0 ? curve_.value(kInfinity) : level(700); }
  double growth() const override {
    return curve_.value(kInfinity) < kInfinity ? 0 : band_->growth(side_);
  }
  std::vector<Parameter> parameters() const override { return {{"gamma", band_->gamma(side_)}}; }

  /// By the Illinois form of regula falsi, in a bracket that grows from the estimate's own depth.
  double depth(double value) const override {
    double low = std::clamp(curve_.depth(value), 0.1, 50.0);
    double high = low;
    double under = level(low) - value;
    double over = under;
    while (under > 0) {
      if (low == 0) return 0;
      high = std::exchange(low, low < 0.01 ? 0 : low / 2);
      over = std::exchange(under, level(low) - value);
    }
    while (over <= 0) {
      if (high > 745) return kInfinity;
      low = std::exchange(high, 2 * high);
      under = std::exchange(over, level(high) - value);
    }
    for (int turn = 0, last = 0; turn < 100 && high - low > 1e-10; ++turn) {
      double next = low + (high - low) * under / (under - over);
      if (!(next > low && next < high)) next = (low + high) / 2;
      const double found = level(next) - value;
      if (found != 0 && std::abs(found) < 1e-11 * std::min(over, -under)) return next;
      const int moved = found > 0 ? 1 : -1;
      if (moved == last) (found > 0 ? under : over) /= 2;
      (found > 0 ? high : low) = next;
      (found > 0 ? over : under) = found;
      last = moved;
    }
    return low;
  }

 private:
  std::shared_ptr<const RowBand> band_;
  const RowCurve& curve_;
  RowError error_;
  std::size_t side_;
};

}  // namespace

ResidualLaw::ResidualLaw(const Fitted& fitted, double offset)
    : tail_(fitted.model->curve()),
      offset_(offset),
      count_(static_cast<double>(fitted.plan->sample.n())),
      body_(kBodySteps + 1, tail_.threshold() - offset),
      step_(-std::expm1(-tail_.start()) / kBodySteps) {
  const EmpiricalLaw data{fitted.plan->sample, fitted.model->outliers().taken_out()};
  for (std::size_t i = 0; i < kBodySteps; ++i)
    body_[i] = std::min(data.level(1 - step_ * static_cast<double>(i)) - offset, body_.back());
}

double ResidualLaw::level(double depth) const {
  if (depth >= tail_.start()) return tail_.level(depth) - offset_;
  const double along = -std::expm1(-depth) / step_;
  const std::size_t i = std::min(static_cast<std::size_t>(std::max(along, 0.0)), kBodySteps - 1);
  return body_[i] + (along - static_cast<double>(i)) * (body_[i + 1] - body_[i]);
}

double ResidualLaw::depth(double residual) const {
  if (!(residual < body_.back()))
    return tail_.depth(std::max(residual + offset_, tail_.threshold()));
  if (residual < body_[0]) return 0;
  const auto next = std::upper_bound(body_.begin(), body_.end(), residual);
  const double along =
      static_cast<double>(next - body_.begin()) - (*next - residual) / (*next - next[-1]);
  return -std::log1p(-step_ * along);
}

double ResidualLaw::area(double from, double to, double depth, double precision) const {
  if (!(from < to)) return 0;
  double sum = std::max(std::min(to, body_[0]) - from, 0.0);
  for (std::size_t i = 0; i < kBodySteps && from < body_.back(); ++i) {
    const double low = std::max(from, body_[i]);
    const double high = std::min(to, body_[i + 1]);
    if (!(low < high)) continue;
    const double along = ((low + high) / 2 - body_[i]) / (body_[i + 1] - body_[i]);
    sum += (high - low) * (1 - step_ * (static_cast<double>(i) + along));
  }
  if (sum > 0) sum *= std::exp(depth);
  from = std::max(from, body_.back());
  const double own = this->depth(from);
  if (!(from < to) || std::isinf(own)) return sum;
  return sum +
         std::exp(depth - own) * tail_.mean_payment(own, from + offset_, to - from, precision);
}

double RowCurve::depth(double level) const {
  if (level >= limits_.ceiling) return kInfinity;
  return level < limits_.floor ? 0 : law_.depth(scale_.residual(level));
}

double RowCurve::mean_payment(double from, double retention, double limit, double precision) const {
  const double under = std::clamp(limits_.floor - retention, 0.0, limit);
  const double low = scale_.residual(std::max(retention, limits_.floor));
  const double high = scale_.residual(std::min(retention + limit, limits_.ceiling));
  return under + scale_.below * law_.area(low, std::min(high, 0.0), from, precision) +
         scale_.above *
             law_.area(std::max(low, 0.0), std::min(high, RowScale::kBend), from, precision) +
         scale_.beyond * law_.area(std::max(low, RowScale::kBend), high, from, precision);
}

RowBand::RowBand(const ResidualLaw& law, const ConfidenceSet& set, double level, double drift)
    : law_(law), z_(critical_value(level)), drift_(drift), median_(law.level(kLog2)) {
  const double far = law.level(std::max(std::log(law.count()), 5.0)) - median_;
  unit_ = std::max({law.level(2) - median_, far / 100, 1e-300});
  drift_from_ = stretched(law.level(kDriftFrom));
  for (std::size_t i = 0; i < kDepths; ++i) {
    const double depth = kShallowest * std::exp(kLogStep * static_cast<double>(i));
    const double error = z_ * std::sqrt(std::expm1(depth) / law.count());
    Interval ends{};
    if (depth < law.tail().start()) {
      ends = {law.level(std::max(depth - error, 0.0)), law.level(depth + error)};
    } else {
      ends = set.of([depth](const TailCurve& curve) { return curve.level(depth); });
      ends = {ends.low - law.offset(), ends.high - law.offset()};
    }
    const auto bounded = [&](double residual) { return std::min(stretched(residual), 1e3); };
    const double centre = bounded(law.level(depth));
    reach_[0].push_back(std::max(centre - bounded(ends.low), 0.0));
    reach_[1].push_back(std::max(bounded(ends.high) - centre, 0.0));
  }
  const Interval gammas =
      set.of([](const TailCurve& curve) { return curve.parameters()[0].value(); });
  const Interval growths = set.of(&TailCurve::growth);
  const double growth = law.tail().growth();
  gammas_ = {gammas.low, gammas.high};
  growths_ = {growth - std::hypot(growth - growths.low, z_ * drift * growth),
              growth + std::hypot(growths.high - growth, z_ * drift * growth)};
}

double RowBand::residual(double depth, std::size_t side, RowError error) const {
  const double along =
      std::clamp(std::log(depth / kShallowest) / kLogStep, 0.0, kDepths - 1.000001);
  const auto i = static_cast<std::size_t>(along);
  const Numbers& table = reach_[side];
  const double of_tail = table[i] + (along - static_cast<double>(i)) * (table[i + 1] - table[i]);
  const double centre = law_.level(depth);
  if (std::isinf(centre)) return centre;
  const double own = stretched(centre);
  const double of_row = square(error.scale) + square(drift_ * std::max(own - drift_from_, 0.0));
  const double direction = side == 0 ? -1 : 1;
  const double end =
      median_ + unit_ * std::sinh(own + direction * std::sqrt(square(of_tail) + z_ * z_ * of_row));
  return centre + direction * std::hypot(end - centre, z_ * error.shift);
}

ConfidenceSet row_set(const std::shared_ptr<const RowBand>& band, const RowCurve& curve,
                      RowError error) {
  const auto of = [low = EndCurve(band, curve, error, 0), high = EndCurve(band, curve, error, 1)](
                      const Functional& f) { return ordered(f(low), f(high)); };
  return {of, 1e-4};
}

}  // namespace tailwise::detail::regression
