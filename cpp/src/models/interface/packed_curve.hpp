// The far part of a KnotCurve in a third of its memory, for when there are very many.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "models/interface/knot_curve.hpp"

namespace tailwise::detail {

struct PackedKnots {
  /// Shared with the curve before, where they are the same.
  std::shared_ptr<const std::vector<double>> depths;
  std::vector<double> levels;
  double threshold, start, floor, gamma;
};

/// Empty if they would not give the curve back exactly.
std::optional<PackedKnots> packed(const KnotCurve& curve, const PackedKnots* before);

/// Gives the curve's own numbers. `whole` makes it again, for a question short of the knots held.
class PackedCurve final : public TailCurve {
 public:
  PackedCurve(const PackedKnots& knots, std::function<const TailCurve&()> whole)
      : knots_(knots), whole_(std::move(whole)) {}

  double threshold() const override { return knots_.threshold; }
  double start() const override { return knots_.start; }
  double level(double depth) const override;
  double depth(double level) const override;
  double endpoint() const override { return level(kInfinity); }
  double growth() const override { return piece(knots_.levels.size(), 1).growth(); }
  std::vector<Parameter> parameters() const override { return {{"gamma", knots_.gamma}}; }
  double mean_payment(double from, double retention, double limit, double precision) const override;

 private:
  /// The curve over `count` steps, from the knot before `next`.
  KnotCurve piece(std::size_t next, std::size_t count) const;
  bool lacks(std::size_t next) const { return next == 0 && knots_.depths->front() > knots_.start; }

  const PackedKnots& knots_;
  std::function<const TailCurve&()> whole_;
};

}  // namespace tailwise::detail
