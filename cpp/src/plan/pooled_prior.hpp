// What one series takes from the others in its pool.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace tailwise::detail {

/// A normal prior for the shape and the log dispersion.
struct NormalPrior {
  std::array<double, 2> centre{};
  /// The shape's, that between the two, and the dispersion's.
  std::array<double, 3> precision{};

  bool acts() const { return precision[0] > 0 || precision[2] > 0; }
};

struct PooledPrior {
  /// Stored fits hold these: add to the end only.
  enum class Standing : std::uint8_t { pooled, alone, odd_shape, odd_dispersion };

  Standing standing = Standing::alone;
  /// For the estimate, and a weaker one for its intervals.
  NormalPrior tight{}, loose{};
  bool relative = false;
  /// How much of a single series' prior its intervals still need: all if the pool is worth one.
  double unknown = 1;
  /// The series' own shape, and that of the others.
  double own_shape = 0, shape = 0;
  /// As in Pooled.
  double shape_weight = 0, dispersion_weight = 0;
  std::size_t others = 0;
  /// What its intervals are widened by, for a bias that the series share.
  double widening = 1;
  /// By how many standard errors its own shape lies above that of the others; else 0.
  double heavier = 0;

  bool pooled() const { return standing == Standing::pooled; }
};

template <class Io>
void describe(Io& io, NormalPrior& pull) {
  io(pull.centre[0], pull.centre[1], pull.precision[0], pull.precision[1], pull.precision[2]);
}

template <class Io>
void describe(Io& io, PooledPrior& b) {
  io.choice(b.standing, PooledPrior::Standing::odd_dispersion);
  describe(io, b.tight);
  describe(io, b.loose);
  io(b.relative, b.unknown, b.own_shape, b.shape, b.shape_weight, b.dispersion_weight, b.others);
  if (io.version() >= 4) io(b.widening, b.heavier);
}

}  // namespace tailwise::detail
