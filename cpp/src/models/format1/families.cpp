#include "models/format1/families.hpp"

#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// The lowest rate times range that a cut family with a parent can have.
constexpr double kLeastRate = 0.01;

double softplus_inverse(double s) { return s > 35 ? s : std::log(std::expm1(s)); }

constexpr Reference kExponential{[](double s) { return s; }, [](double v) { return v; }, true};
constexpr Reference kGumbel{
    [](double s) { return s > 35 ? s : -std::log(-std::log1p(-std::exp(-s))); },
    [](double v) { return v > 35 ? v : -std::log(-std::expm1(-std::exp(-v))); }, true};
constexpr Reference kLogistic{softplus_inverse, softplus, true};
constexpr Reference kLogExponential{[](double s) { return std::log(s); },
                                    [](double v) { return std::exp(v); }, false};
constexpr Reference kNormal{normal_at_depth, normal_depth, false};
// The Burr laws whose second-order parameter is -1/2 and -2.
constexpr Reference kSlowBurr{[](double s) { return 2 * softplus_inverse(s / 2); },
                              [](double v) { return 2 * softplus(v / 2); }, true};
constexpr Reference kFastBurr{[](double s) { return softplus_inverse(2 * s) / 2; },
                              [](double v) { return softplus(2 * v) / 2; }, true};

}  // namespace

const std::vector<BlendFamily>& families() {
  // Never destroyed, since a daemon thread may be reading it while the process exits.
  static const auto& all = *new std::vector<BlendFamily>{
      {Form::strict, kExponential},      // Pareto
      {Form::strict, kGumbel},           // Frechet
      {Form::strict, kLogistic},         // log-logistic
      {Form::strict, kSlowBurr},         // Burr
      {Form::strict, kFastBurr},         // Burr
      {Form::symmetric, kLogistic},      // Student-like
      {Form::shifted, kExponential},     // generalized Pareto
      {Form::shifted, kExponential},     // generalized Pareto
      {Form::strict, kNormal},           // lognormal
      {Form::strict, kLogExponential},   // Weibull-type
      {Form::shifted, kLogExponential},  // Weibull-type
      {Form::plain, kNormal},            // normal
      {Form::cut_strict, kExponential},  // truncated Pareto
      {Form::cut_strict, kNormal},       // truncated lognormal
      {Form::cut_plain, kExponential},   // truncated exponential
  };
  return all;
}

Shape::Shape(const BlendFamily& family, const Anchor& anchor, const Vector<2>& x)
    : family_(&family), threshold_(anchor.threshold), start_(anchor.start), zero_(anchor.zero) {
  if (family.is_cut()) {
    const double seen = family.takes_logs() ? log_ratio(anchor.largest - zero_, threshold_ - zero_)
                                            : anchor.largest - threshold_;
    scale_ = seen * (1 + std::exp(x[1]));
    shape_ = x[0];
    // An exponential forgets where it started, so it needs no parent, and its rate may be negative.
    if (family.reference.depth == kExponential.depth) return;
    shape_ = std::max(shape_, kLeastRate);
    parent_start_ = start_ + std::log1p(std::exp(-shape_) * std::expm1(-start_));
    origin_ = family.reference.variate(parent_start_);
    span_ = family.reference.variate(parent_start_ + shape_) - origin_;
    return;
  }
  origin_ = family.reference.variate(start_);
  const double to_median = family.reference.variate(start_ + kLog2) - origin_;
  const double median = anchor.unit * std::exp(x[0]);
  shape_ = family.takes_logs() ? std::log1p(median / (threshold_ - zero_)) / to_median : x[1];
  scale_ = median / box_cox(shape_, to_median);
  if (family.form == Form::symmetric) {
    shape_ = std::max(std::abs(shape_), 1e-4);
    span_ = std::sinh(shape_ * origin_);
    scale_ = median / (std::sinh(shape_ * (origin_ + to_median)) - span_);
  }
}

double Shape::relative_depth(double excess, double log_excess) const {
  if (family_->is_cut()) {
    double t = (family_->takes_logs() ? log_excess : excess) / scale_;
    if (t >= 1) return kInfinity;
    if (span_ != 0) t = (family_->reference.depth(origin_ + t * span_) - parent_start_) / shape_;
    return shape_ * t - std::log(box_cox(-shape_, 1 - t) / box_cox(-shape_, 1));
  }
  if (family_->form == Form::symmetric) {
    return family_->reference.depth(std::asinh(span_ + excess / scale_) / shape_) - start_;
  }
  const double w =
      family_->takes_logs() ? log_excess / shape_ : box_cox_inverse(shape_, excess / scale_);
  return std::isinf(w) ? w : family_->reference.depth(origin_ + w) - start_;
}

double Shape::depth(double level) const {
  const double log_excess =
      family_->takes_logs() ? log_ratio(level - zero_, threshold_ - zero_) : 0;
  return start_ + relative_depth(level - threshold_, log_excess);
}

double Shape::level(double depth) const {
  if (family_->is_cut()) {
    double t = 1 - box_cox_inverse(shape_, std::exp(start_ - depth) * box_cox(shape_, 1));
    if (span_ != 0) t = (family_->reference.variate(parent_start_ + t * shape_) - origin_) / span_;
    return family_->takes_logs() ? zero_ + times_exp(threshold_ - zero_, scale_ * t)
                                 : threshold_ + scale_ * t;
  }
  if (family_->form == Form::symmetric) {
    return threshold_ + scale_ * (std::sinh(shape_ * family_->reference.variate(depth)) - span_);
  }
  const double w = family_->reference.variate(depth) - origin_;
  return family_->takes_logs() ? zero_ + times_exp(threshold_ - zero_, shape_ * w)
                               : threshold_ + scale_ * box_cox(shape_, w);
}

double Shape::growth() const {
  return family_->reference.power_tail && !family_->is_cut() ? std::max(shape_, 0.0) : 0;
}

}  // namespace tailwise::detail
