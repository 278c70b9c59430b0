// One end of the pilot's interval, as a curve with the method's parameters.
#pragma once

#include "models/interface/spliced_curve.hpp"
#include "models/threshold/rules.hpp"

namespace tailwise::detail {

/// Short of the pilot's threshold it is the method's curve, which must outlive it.
class PilotEnd final : public SplicedCurve {
 public:
  PilotEnd(const TailCurve& own, CurvePtr end, double index)
      : SplicedCurve(own, *end, end->start()), end_(std::move(end)), index_(index) {}

  std::vector<Parameter> parameters() const override {
    std::vector<Parameter> all = body().parameters();
    if (std::isfinite(index_)) all[tail_index_at(all)].raw = index_;
    return all;
  }
  double parent_level(double depth) const override { return body().parent_level(depth); }
  double rate_factor() const override { return body().rate_factor(); }

 private:
  CurvePtr end_;
  double index_;
};

}  // namespace tailwise::detail
