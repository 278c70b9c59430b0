// A fitted tail as a curve, whatever produced it. Depth is -log of an exceedance probability.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "support/numerics/special.hpp"

namespace tailwise::detail {

struct Parameter {
  const char* name;
  double raw;
  bool fitted = true;
  double floor = -kInfinity;
  /// Whether it moves with the frame: as a level does, or as the difference of two.
  enum class Unit : std::uint8_t { none, level, difference } unit = Unit::none;

  double value() const { return raw < floor ? floor : raw; }
};

class TailCurve {
 public:
  virtual ~TailCurve() = default;

  /// The curve holds above this level, which lies at depth start().
  virtual double threshold() const = 0;
  virtual double start() const = 0;
  virtual double level(double depth) const = 0;
  virtual double depth(double level) const = 0;
  virtual double endpoint() const = 0;
  /// The limiting slope of the log level in the depth. The mean is finite if it is below 1.
  virtual double growth() const = 0;
  /// The first is gamma.
  virtual std::vector<Parameter> parameters() const = 0;
  /// By default there is no parent, and it throws DataError.
  virtual double parent_level(double depth) const;
  /// The curve of the same parameters, at other values of the covariates. It may refer to this one.
  /// Null unless it is a Conditional model's.
  virtual std::shared_ptr<const TailCurve> given(
      const std::map<std::string, double>& /*values*/) const {
    return nullptr;
  }
  /// Where reporting thresholds lie within the curve, it says for itself how many values they hid.
  /// This is its count of all the values, over that of the product-limit estimate.
  virtual double rate_factor() const { return 1; }
  /// The mean of min(X - retention, limit) among the values deeper than `from`, where the level
  /// is the retention. By default it is integrated numerically.
  virtual double mean_payment(double from, double retention, double limit, double precision) const;
};

using CurvePtr = std::shared_ptr<const TailCurve>;
using Curves = std::vector<CurvePtr>;

/// A curve that stops at a known limit. The curve must outlive it.
class BoundedCurve final : public TailCurve {
 public:
  BoundedCurve(const TailCurve& free, double bound) : free_(free), bound_(bound) {}

  double threshold() const override { return free_.threshold(); }
  double start() const override { return free_.start(); }
  double level(double depth) const override { return std::min(free_.level(depth), bound_); }
  double depth(double value) const override {
    return value >= bound_ ? kInfinity : free_.depth(value);
  }
  double endpoint() const override { return std::min(free_.endpoint(), bound_); }
  double growth() const override { return 0; }
  std::vector<Parameter> parameters() const override { return free_.parameters(); }
  double parent_level(double depth) const override {
    return std::min(free_.parent_level(depth), bound_);
  }
  double mean_payment(double from, double retention, double limit,
                      double precision) const override {
    if (retention >= bound_) return 0;
    return free_.mean_payment(from, retention, std::min(limit, bound_ - retention), precision);
  }

 private:
  const TailCurve& free_;
  double bound_;
};

}  // namespace tailwise::detail
