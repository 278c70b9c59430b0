// What one series knows of its shape and its dispersion.
//
// A short record's best shape is biased, and a mean of many keeps that bias. So a series offers its
// whole likelihood for the shape, with the location and the scale integrated out, whose slope has
// none.
#pragma once

#include <array>
#include <cstddef>

namespace tailwise::detail {

constexpr std::size_t kOfferedShapes = 5;
/// How many standard errors lie between two of them.
constexpr double kOfferedStep = 1.3;

struct Offer {
  using Curve = std::array<double, kOfferedShapes>;

  /// How many values it rests on, less the parameters. 0 if there is no estimate.
  double count = 0;
  /// The curves are at evenly spaced shapes. A fixed shape has the step 0.
  double first = 0, step = 0;
  Curve log_likelihood{};
  /// At each shape, the log of the scale, and of the scale over the size.
  std::array<Curve, 2> dispersion{};
  /// Theirs, if the shape were known.
  std::array<double, 2> variance{};
  /// The size over the scale, with its sign.
  double size = 0;

  double middle() const { return first + step * (kOfferedShapes - 1) / 2; }
  double log_likelihood_at(double shape) const;
  double dispersion_at(double shape, bool relative) const;
};

struct Normal {
  double mean, variance;
};

/// The moments of the shape under this prior.
Normal posterior_of(const Offer& offer, Normal prior);
/// How many standard deviations the series lies from a law of shapes, by the likelihood ratio.
double distance_from(const Offer& offer, Normal law);

}  // namespace tailwise::detail
