// A tail given as a table. Between its knots it is a power law in the distance from a floor.
#pragma once

#include <vector>

#include "models/interface/curve.hpp"

namespace tailwise::detail {

class KnotCurve final : public TailCurve {
 public:
  struct Knot {
    double depth, level;
    double slope = 0;  // of the log distance, up to the next knot or for good
  };

  /// Depths rise, and the first level is above the floor. A level that falls is raised to the one
  /// before it. The curve goes on as it ended; but if gamma >= 1, and it has not ended flat, at
  /// least so steeply.
  KnotCurve(std::vector<Knot> knots, double floor, double gamma);

  double threshold() const override { return knots_[0].level; }
  double start() const override { return knots_[0].depth; }
  double level(double depth) const override;
  /// Turns each depth into its level. It is quick if they nearly rise.
  void levels(double* depths, std::size_t count) const;
  /// The deepest, where the curve is flat.
  double depth(double level) const override;
  double endpoint() const override { return level(kInfinity); }
  double growth() const override { return knots_.back().slope; }
  std::vector<Parameter> parameters() const override { return {{"gamma", gamma_}}; }
  /// Exact.
  double mean_payment(double from, double retention, double limit, double precision) const override;

  const std::vector<Knot>& knots() const { return knots_; }
  double floor() const { return floor_; }

 private:
  /// The last knot whose field is at most this value, or else the first.
  const Knot* find(double Knot::* field, double value) const;

  std::vector<Knot> knots_;
  double floor_;
  double gamma_;
};

}  // namespace tailwise::detail
