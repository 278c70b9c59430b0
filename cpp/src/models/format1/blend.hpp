// The tail of an automatic fit of stored format 1: at each depth, the weighted geometric mean of
// its components' levels.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "models/format1/component.hpp"
#include "models/interface/curve.hpp"
#include "tailwise/confidence.hpp"

namespace tailwise::detail {

class Blend final : public TailCurve {
 public:
  /// The outline stands in for a component below its threshold. The weights sum to 1.
  /// `rounding` is half the step the data were rounded to.
  Blend(Outline outline, std::vector<Component> components, double rounding);
  Blend(const Blend&) = delete;
  Blend& operator=(const Blend&) = delete;

  double threshold() const override { return outline_->edges[edge_].value; }
  double start() const override { return start_; }
  double level(double depth) const override;
  double depth(double level) const override;
  double endpoint() const override;
  double growth() const override;
  std::vector<Parameter> parameters() const override;

  /// The weighted median of the components' k.
  std::size_t k() const { return outline_->edges[edge_].count_above(); }
  const Outline& outline() const { return *outline_; }
  const std::vector<Component>& components() const { return components_; }
  double rounding() const { return rounding_; }
  /// Levels are averaged as distances from here, which is 0 for positive data.
  double origin() const { return origin_; }

  /// Tails spread evenly over the posterior, enough of them for an interval at this level.
  std::vector<std::shared_ptr<const TailCurve>> draws(double level) const;
  double gamma_error() const;
  /// The heaviest of the components with slips, if they hold most of the weight.
  const Component* slips() const { return slips_; }
  /// How many top values are nearly sure to be slips. Only then do slips enter the estimate.
  std::size_t slipped() const { return slips_ != nullptr ? slips_->slips.evident : 0; }
  /// The heaviest component's deviance, in standard deviations above what a true model gives.
  double misfit() const;
  /// The level by the components that are not cut off; NaN if none has any weight.
  double uncut_level(double depth) const;
  /// The range of the components' levels, less a fifth of the weight at each end.
  Interval disagreement(double depth) const;

 private:
  struct Part {
    Shape shape;
    double weight;
    const Component* component;
  };

  template <class Wanted>
  void keep_only(const Wanted& wanted, double least_share);

  std::shared_ptr<const Outline> outline_;
  std::vector<Component> components_;
  double rounding_;
  std::vector<Part> parts_;
  const Component* slips_ = nullptr;
  std::size_t edge_ = 0;
  double origin_ = 0;
  double start_ = 0;
};

}  // namespace tailwise::detail
