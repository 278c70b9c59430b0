// A tail given as a table. Between its knots it is a power law in the distance from a floor.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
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
  double gamma() const { return gamma_; }
  double floor() const { return floor_; }

 private:
  /// The last knot whose field is at most this value, or else the first.
  const Knot* find(double Knot::* field, double value) const;

  std::vector<Knot> knots_;
  double floor_;
  double gamma_;
};

/// The far part of a KnotCurve in a third of its memory, for when there are very many.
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
