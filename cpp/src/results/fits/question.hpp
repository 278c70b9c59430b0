// Levels, probabilities and risk measures, from a tail model above its threshold and from the
// data below it.
#pragma once

#include <cstdint>
#include <optional>

#include "models/interface/curve.hpp"
#include "models/interface/empirical_law.hpp"
#include "plan/plan.hpp"

namespace tailwise::detail {

/// The rate given, or else the sample's own as the fitted curve corrects it. Throws Refusal if
/// there is none, and DataError if it is bad.
double values_a_year(const Sample& sample, std::optional<double> given,
                     const TailCurve* fitted = nullptr);

/// A checked quantity, taken into the plan's frame. All values stay there until
/// they pass through finish().
class Question {
 public:
  /// `fitted` may correct the rate of values a year. `scale` multiplies the frame's.
  Question(const Quantity& quantity, const Plan& plan, const TailCurve& fitted,
           const Ranks& left_out, double scale = 1);

  /// Splits the answer at the threshold of the fitted tail. Must come before the calls below.
  void settle(const TailCurve& fitted);
  /// The answer if `model` holds above that threshold.
  double under(const TailCurve& model, double precision = 1e-11) const;
  /// Whether the data alone answer it, and their interval if so.
  bool empirical() const { return empirical_; }
  Interval empirical_interval(double z) const;
  /// The depth of the fitted curve at which the answer lies, or begins.
  double depth(const TailCurve& fitted) const;
  /// For a level or a probability, the data's own interval, as far as the sample kept them. Any
  /// other answer is left free.
  Interval allowed_by_data(double z) const;
  /// Likewise its lower end, if these peaks passed their levels independently.
  double least_by_peaks(const Top& peaks, double z) const;
  /// The standard error of the part of a risk measure that lies below the threshold.
  double body_error() const { return body_error_; }
  /// Whether the answer is on the scale of the data, or else cannot be negative.
  bool is_level() const { return type_ != Type::probability && type_ != Type::premium; }
  bool is_probability() const { return type_ == Type::probability; }
  double finish(double value) const;

  double answer(const TailCurve& fitted) {
    settle(fitted);
    return finish(under(fitted));
  }

 private:
  enum class Type : std::uint8_t { level, probability, shortfall, premium, parent };
  void settle_layer(double from, double to, double scale);

  EmpiricalLaw body_;
  Frame frame_;
  Type type_ = Type::level;
  double argument_;   // p, or a level
  double depth_ = 0;  // of that p
  double limit_ = kInfinity;
  double per_year_ = 0;  // set for a return period

  bool empirical_ = false;
  bool straddles_ = false;
  double threshold_ = 0;
  double from_body_ = 0;
  double body_error_ = 0;
};

}  // namespace tailwise::detail
