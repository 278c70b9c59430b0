// Levels, probabilities and risk measures, from a tail model above its threshold and from the
// data below it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "data/sample/ranks.hpp"
#include "models/interface/curve.hpp"
#include "tailwise/confidence.hpp"

namespace tailwise::detail {

/// The rate given, or else the sample's own as the fitted curve corrects it. Throws DataError if
/// there is none, or it is bad.
double values_a_year(const Sample& sample, std::optional<double> given,
                     const TailCurve* fitted = nullptr);

/// Throws the DataError of a fit of the next value that is asked about years.
[[noreturn]] void refuse_years();

/// The empirical distribution, less the values that the fit left out; or the product-limit
/// estimate.
struct Body {
  const Sample& sample;
  const Ranks& left_out;
  /// Whether the questions are about a year's most extreme value, of which a year has one.
  bool yearly = false;
  /// Set if they are about the next value: that is the sample's, times `stretch`, plus this.
  std::optional<double> shift{};
  double stretch = 1;
  const TailCurve* fitted = nullptr;

  double n() const { return static_cast<double>(sample.n() - left_out.size()); }
  /// As many exact values as would say as much about this probability.
  double effective_n(double p) const;
  /// Wilson's interval for a share of the values.
  Interval range_of(double p, double z) const;
  double level(double p) const;
  double probability(double x) const;
};

/// A checked quantity, turned to face the upper tail. All values are in that orientation until
/// they pass through finish().
class Question {
 public:
  Question(const Quantity& quantity, const Body& body);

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

  Body body_;
  double sign_;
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
