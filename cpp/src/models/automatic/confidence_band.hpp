// The automatic fit's curve, with the curves that bound it at any confidence level.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "models/interface/knot_curve.hpp"
#include "support/archive.hpp"

namespace tailwise::detail {

/// All that is needed to answer from it, so that a stored fit does not depend on the constants.
class ConfidenceBand {
 public:
  /// The z of a 95% interval, which the reaches are those of.
  static constexpr double kUsual = 1.959963984540054;

  /// The model's own 95% interval at one knot, in logs of the distance from the origin.
  struct Reach {
    double below, above;

    double on_side(double z) const { return z < 0 ? -below : above; }
  };
  struct Parts {
    /// The reaches belong to the last knots.
    std::vector<Reach> reaches;
    double origin;
    double n;
    /// The interval's upper end stops here.
    double ceiling;
    /// That of rounded data, and the share of it by which their intervals are wider.
    double step, rounding;
    double low_shape, high_shape;
    double gamma_error;
    /// Whether the curve leans on an end that the data suggest but do not prove.
    bool unproven_end = false;
  };

  ConfidenceBand(KnotCurve centre, Parts parts)
      : centre_(std::make_shared<KnotCurve>(std::move(centre))), parts_(std::move(parts)) {}

  const std::shared_ptr<const KnotCurve>& centre() const { return centre_; }
  double gamma() const { return centre_->gamma(); }
  double gamma_error() const { return parts_.gamma_error; }
  bool unproven_end() const { return parts_.unproven_end; }
  double n() const { return parts_.n; }
  double step() const { return parts_.step; }
  double rounding() const { return parts_.step * parts_.rounding; }
  /// The end of the interval that is z standard errors out; the lower one if z < 0.
  CurvePtr at(double z) const;
  /// The same where, at each depth, `size` exceedances say only as much as one.
  KnotCurve among_clusters(double z, const std::function<double(double depth)>& size) const;

  /// With the model's knots at other levels. Their intervals move with them, or else stay put.
  ConfidenceBand moved(const std::function<double(const KnotCurve::Knot&)>& level, double gamma,
                       double gamma_error, bool with_intervals) const;
  /// With the logs of the intervals' ends multiplied.
  ConfidenceBand stretched(Reach by) const;
  /// For data that reach less deep than they seem to, by `unseen`, and are noisier by `widening`.
  ConfidenceBand less_sure(double unseen, double widening) const;
  /// For data whose probabilities all share this standard error, on the log scale.
  ConfidenceBand with_rate_error(double error) const;
  /// For levels that have a further error of their own at each depth.
  ConfidenceBand with_errors(const std::function<Reach(double depth)>& error) const;

  void write(Writer& out) const;
  static ConfidenceBand read(Reader& in);

 private:
  class End;
  /// Where more values than this are expected, an end allows for the error of their rank. That is
  /// taken as if there were kRankOffset more.
  static constexpr double kFewestForRanks = 2;
  static constexpr double kRankOffset = 1.5;

  /// The factor on the reaches.
  double stretch_for(double z) const;
  /// The further of `by_rank` and the level whose distance from the origin has grown by so much.
  double end_of(double level, double by_rank, double growth, double z) const {
    double end = by_rank;
    if (growth != 0) {
      const double moved = level + (growth < 1e304 ? (level - parts_.origin) * growth : kInfinity);
      end = z < 0 ? std::min(end, moved) : std::max(end, moved);
    }
    return std::min(std::max(end, centre_->floor() / 2 + parts_.origin / 2), parts_.ceiling);
  }
  /// The level of the curve through `ends`, to the last digit, if a few of them settle it.
  std::optional<double> far_end(double z, double depth) const;
  /// Between the knots', and none short of them.
  Reach reach_at(double depth) const;
  /// How far the curve moves from a knot, for a standard error in depth, on the side of `sign`.
  double reach_by_depth(const KnotCurve::Knot& knot, double error, double sign) const;
  /// The variance of a knot's depth that its rank gives. It is 0 where an end takes no note of it.
  double variance_of_rank(const KnotCurve::Knot& knot) const;
  /// The knots at one end of their intervals. At each depth, `sizes` exceedances say only as much
  /// as one; it is null if they are independent.
  std::vector<KnotCurve::Knot> ends(double z, const double* sizes) const;

  std::shared_ptr<const KnotCurve> centre_;
  Parts parts_;
};

}  // namespace tailwise::detail
