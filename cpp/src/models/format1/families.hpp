// The shapes of tail that a blend weighs.
//
// Each bends the quantile v(s) of a reference law at depth s. The reference decides the kind of
// tail: exponential gives the generalized Pareto, Gumbel the Frechet, normal the lognormal.
#pragma once

#include <cstdint>
#include <vector>

#include "support/numerics/newton.hpp"

namespace tailwise::detail {

enum class Form : std::uint8_t {
  shifted,     // u + a K_xi(exp(v(s) - v(s0))), with two parameters
  strict,      // the same with a = xi u, which ties the tail to the data's zero
  plain,       // the same with xi = 0
  symmetric,   // sinh(xi v(s)), moved and scaled: a power tail on each side of a bell
  cut_strict,  // strict, and cut off at an endpoint
  cut_plain,
};

struct Reference {
  double (*variate)(double depth);
  double (*depth)(double variate);
  bool power_tail;  // the variate grows as fast as the depth, so xi is the tail index
};

struct BlendFamily {
  Form form;
  Reference reference;

  bool is_cut() const { return form == Form::cut_strict || form == Form::cut_plain; }
  bool takes_logs() const { return form == Form::strict || form == Form::cut_strict; }
};

/// Saved fits refer to these by position.
const std::vector<BlendFamily>& families();

/// Where a tail is attached to the data.
struct Anchor {
  double threshold;
  double start;    // its depth
  double unit;     // the median excess seen
  double largest;  // the top edge
  double zero;     // what logarithms are measured from
};

/// One member of a family. x is (log(median excess / unit), xi); for a cut family it is
/// (rate times range, log of the relative gap between the largest value and the endpoint).
class Shape {
 public:
  Shape(const BlendFamily& family, const Anchor& anchor, const Vector<2>& x);

  double level(double depth) const;
  double depth(double level) const;
  double growth() const;
  double start() const { return start_; }

 private:
  /// The depth below the threshold, from a value's excess and log excess.
  double relative_depth(double excess, double log_excess) const;

  const BlendFamily* family_;
  double threshold_, start_, zero_;
  double origin_ = 0;                   // v(s0)
  double parent_start_ = 0, span_ = 0;  // if cut: s0, and the range of v, before the cut
  double scale_;                        // a; or, if cut, the range
  double shape_;                        // xi; or, if cut, the rate times the range
};

}  // namespace tailwise::detail
