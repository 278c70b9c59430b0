// One family fitted above one threshold.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "blend/cells.hpp"
#include "blend/families.hpp"

namespace tailwise::detail {

/// Rows that are too large by a fixed factor. A factor of 0 means that there are none.
struct Slips {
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
  /// The log of the marginal likelihood on the same footing, and later the share of the blend.
  double weight;
  Slips slips{};

  Shape shape() const { return {families()[family], anchor, x}; }
};

/// Empty where the family cannot describe these cells. `nearby` supplies a start.
std::optional<Component> fit_component(std::size_t family, const Outline& outline, std::size_t edge,
                                       double zero, const Component* nearby);

}  // namespace tailwise::detail
