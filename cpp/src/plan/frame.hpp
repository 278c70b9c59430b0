// The change of sign, origin and scale between the caller's values and those that a model sees.
//
// A lower tail is mirrored, and a volatility filter takes out the mean, so every model fits an
// upper tail. Arguments go `inward` once, in the plan. Whatever a caller is shown goes `outward`.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "support/text.hpp"
#include "tailwise/confidence.hpp"

namespace tailwise::detail {

inline Interval ordered(double a, double b) { return b < a ? Interval{b, a} : Interval{a, b}; }

struct Frame {
  double sign = 1, origin = 0, scale = 1;

  double inward(double x) const { return sign * (x - origin) / scale; }
  double outward(double y) const { return sign * scale * y + origin; }  // adding 0 turns -0 into 0
  Interval inward(Interval x) const { return ordered(inward(x.low), inward(x.high)); }
  Interval outward(Interval y) const { return ordered(outward(y.low), outward(y.high)); }
  Frame inverse() const { return {sign, inward(0.0), 1 / scale}; }

  /// The caller's words for what is positive to a model, such as "a negative threshold".
  std::string positive(const char* noun) const {
    if (origin == 0) return text(sign > 0 ? "a positive " : "a negative ", noun);
    return text("a ", noun, sign > 0 ? " above " : " below ", origin);
  }
};

/// From the values that a model sees to those that its law is of. For a lower tail the first are
/// negative, and the second are minus the logarithms of the caller's. So both face up.
struct Logarithm {
  /// The sign of the values, or 0 if they are left as they are.
  double side = 0;

  double inward(double y) const {
    return side == 0 ? y : side * std::log10(std::max(side * y, 0.0));
  }
  double outward(double t) const { return side == 0 ? t : side * std::pow(10.0, side * t); }
};

}  // namespace tailwise::detail
