// One curve up to a depth, and another from there on.
#pragma once

#include <algorithm>

#include "models/interface/curve.hpp"

namespace tailwise::detail {

/// Both must outlive it. The body never passes the level at which the tail takes over.
class SplicedCurve : public TailCurve {
 public:
  SplicedCurve(const TailCurve& body, const TailCurve& tail, double join)
      : body_(body), tail_(tail), join_(join) {}

  double threshold() const override { return level(start()); }
  double start() const override { return std::min(body_.start(), join_); }
  double level(double depth) const override {
    return depth < join_ ? std::min(body_.level(depth), joint()) : tail_.level(depth);
  }
  double depth(double value) const override {
    return value < joint() && body_.start() < join_ ? std::min(body_.depth(value), join_)
                                                    : tail_.depth(std::max(value, joint()));
  }
  double endpoint() const override { return tail_.endpoint(); }
  double growth() const override { return tail_.growth(); }
  std::vector<Parameter> parameters() const override { return tail_.parameters(); }

  double mean_payment(double from, double retention, double limit,
                      double precision) const override {
    if (from >= join_) return tail_.mean_payment(from, retention, limit, precision);
    // The layer has three parts: within the body, across any jump at the join, and in the tail.
    const double to_tail = std::clamp(joint() - retention, 0.0, limit);
    const double in_body = std::clamp(body_.level(join_) - retention, 0.0, to_tail);
    const double beyond =
        to_tail < limit ? tail_.mean_payment(join_, retention + to_tail, limit - to_tail, precision)
                        : 0;
    return (in_body > 0 ? body_.mean_payment(from, retention, in_body, precision) : 0) +
           std::exp(from - join_) * (to_tail - in_body + beyond);
  }

 protected:
  const TailCurve& body() const { return body_; }

 private:
  double joint() const { return tail_.level(join_); }

  const TailCurve& body_;
  const TailCurve& tail_;
  double join_;
};

}  // namespace tailwise::detail
