// The tail of an automatic fit of stored format 1: at each depth, the weighted geometric mean of
// its components' levels.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "models/format1/families.hpp"
#include "models/interface/curve.hpp"
#include "models/interface/model.hpp"
#include "tailwise/confidence.hpp"

namespace tailwise::detail {

/// The top of a sample as a few dozen cells, narrow at the top and wider further down.
struct Edge {
  double value;
  /// How many values lie above it, counting a value on it as a half.
  double rank;

  std::size_t count_above() const { return static_cast<std::size_t>(rank); }
};

/// The data's own quantile function, joined up between descending edges.
struct Outline {
  std::vector<Edge> edges;
  std::size_t n;

  double level(double depth) const;
  double depth(double level) const;
};

// One family fitted above one threshold.

/// Rows that are too large by a fixed factor. A factor of 0 means that there are none.
struct UnitErrors {
  double factor = 0;
  double share = 0;
  /// How many of the top values are nearly sure to be such rows.
  std::size_t evident = 0;
};

struct Component {
  std::size_t family;
  std::size_t edge;  // the threshold's; also one less than the number of cells
  Anchor anchor;
  /// The posterior mode and covariance of Shape's parameters.
  Vector<2> x;
  Matrix<2> covariance;
  /// Twice the log likelihood lost against a free probability for each cell.
  double deviance;
  /// Its share of the blend.
  double weight;
  UnitErrors unit_errors{};

  Shape shape() const { return {families()[family], anchor, x}; }
};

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
  const Component* unit_errors() const { return unit_errors_; }
  /// How many top values are nearly sure to be slips. Only then do slips enter the estimate.
  std::size_t in_wrong_unit() const {
    return unit_errors_ != nullptr ? unit_errors_->unit_errors.evident : 0;
  }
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
  const Component* unit_errors_ = nullptr;
  std::size_t edge_ = 0;
  double origin_ = 0;
  double start_ = 0;
};

/// Reads a blend. Of the top values, `discounted` were left out or else `vouched` taken as real.
ModelPtr read_blend(Reader& in, const Plan& plan, std::size_t k, std::size_t discounted,
                    std::size_t vouched);
/// Reads those counts first.
ModelPtr read_blend(Reader& in, const Plan& plan);

}  // namespace tailwise::detail
