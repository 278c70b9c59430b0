// The law that a pool's true shapes and log dispersions come from. It is taken to be normal, and is
// estimated from the series themselves (empirical Bayes).
#pragma once

#include <cstddef>
#include <vector>

#include "adapters/pooled/borrowed.hpp"
#include "adapters/pooled/lent.hpp"
#include "support/numerics/newton.hpp"

namespace tailwise::detail {

/// A series that has something to offer.
struct Site {
  std::size_t row;
  double count;
  /// Its shape and log dispersion: what a scoring step from the region's mean makes of them.
  Vector<2> y = Vector<2>::Zero();
  /// How many standard deviations each lies from the region's; 0 for a shape that is near.
  Vector<2> far = Vector<2>::Zero();
  Borrowed::Standing standing = Borrowed::Standing::pooled;
  /// In the region's mean.
  double weight = 0;
};

struct Region {
  /// As in Pooling.
  bool relative;
  /// Between the errors of two series.
  double correlation;
  /// False if the shape is fixed.
  bool shaped = true;
  std::vector<Site> sites{};
  /// The covariance of a series' errors, times its count.
  Matrix<2> noise = Matrix<2>::Identity();
  Vector<2> mean = Vector<2>::Zero();
  Matrix<2> between = Matrix<2>::Zero();
  /// Of the series that are pooled.
  double size = 0, weight = 0, usual_count = 0;

  /// The part of a series' errors that the others do not share.
  Matrix<2> unshared(double count) const { return (1 - correlation) * noise / count; }
  /// `between`, raised by so many of its standard errors, and by the square of `least`.
  Matrix<2> cautious(double margin, double least) const;
  Vector<2> mean_without(const Site& site) const;
};

/// There must be two offers or more.
Region region_of(const Lent& lent, unsigned threads);

}  // namespace tailwise::detail
