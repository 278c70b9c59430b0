// The change of sign, origin and scale between the caller's values and those that a model sees.
//
// A lower tail is mirrored, and a volatility filter takes out the mean, so every model fits an
// upper tail. Arguments go `inward` once, in the plan. Whatever a caller is shown goes `outward`.
#pragma once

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

}  // namespace tailwise::detail
