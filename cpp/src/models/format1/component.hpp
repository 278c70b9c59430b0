// One family fitted above one threshold.
#pragma once

#include <cstddef>

#include "models/format1/families.hpp"
#include "models/format1/outline.hpp"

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
  /// Its share of the blend.
  double weight;
  Slips slips{};

  Shape shape() const { return {families()[family], anchor, x}; }
};

}  // namespace tailwise::detail
