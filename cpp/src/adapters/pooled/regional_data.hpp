// What a pool needs of its sites. It is small, and can be gathered part by part.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "plan/pooled_prior.hpp"
#include "support/numerics/linear.hpp"

namespace tailwise::detail {

/// What one series knows of its shape and its dispersion.
///
/// A short record's best shape is biased, and a mean of many keeps that bias. So a site gives its
/// whole likelihood for the shape, with the location and the scale integrated out, whose slope has
/// none.
constexpr std::size_t kSiteShapes = 5;
/// How many standard errors lie between two of them.
constexpr double kSiteStep = 1.3;

struct SiteLikelihood {
  using Curve = std::array<double, kSiteShapes>;

  /// How many values it rests on, less the parameters. 0 if there is no estimate.
  double count = 0;
  /// The curves are at evenly spaced shapes. A fixed shape has the step 0.
  double first = 0, step = 0;
  Curve log_likelihood{};
  /// At each shape, the log of the scale, and of the scale over the size.
  std::array<Curve, 2> dispersion{};
  /// Theirs, if the shape were known.
  std::array<double, 2> variance{};
  /// The size over the scale, with its sign.
  double size = 0;

  double middle() const { return first + step * (kSiteShapes - 1) / 2; }
  double log_likelihood_at(double shape) const;
  double dispersion_at(double shape, bool relative) const;
};

struct NormalApproximation {
  double mean, variance;
};

/// The moments of the shape under this prior.
NormalApproximation posterior_of(const SiteLikelihood& likelihood, NormalApproximation prior);
/// How many standard deviations the series lies from a law of shapes, by the likelihood ratio.
double distance_from(const SiteLikelihood& likelihood, NormalApproximation law);

/// How far each stretch of time moved a series' shape and dispersion. Series that share storms are
/// moved by the same stretches.
struct InfluenceSeries {
  /// Series can be compared only if they have the same clock.
  long long clock = 0;
  /// Stretch i begins at i 2^exponent.
  long long exponent = 0;
  struct Move {
    long long stretch;
    std::array<double, 2> by;
  };
  std::vector<Move> at{};
};

class RegionalData {
 public:
  /// Empty moves say that the series' times are not known.
  void add(const SiteLikelihood& likelihood, InfluenceSeries moves);
  void append(const RegionalData& later);

  const std::vector<SiteLikelihood>& likelihoods() const { return likelihoods_; }
  /// The mean correlation between the errors of two series, from 0 to 1.
  double correlation() const;

  template <class Io>
  void describe(Io& io) {
    io(likelihoods_, timed_);
    io.each(totals_, [&](InfluenceSeries& moves) { io(moves.clock, moves.exponent, moves.at); });
  }

 private:
  void add_influence(InfluenceSeries moves);

  std::vector<SiteLikelihood> likelihoods_;
  /// For each clock, the sum of the series' moves, each scaled to length 1.
  std::vector<InfluenceSeries> totals_;
  std::size_t timed_ = 0;
};

/// A series that has an estimate.
struct Site {
  std::size_t row;
  double count;
  /// Its shape and log dispersion: what a scoring step from the region's mean makes of them.
  Vector<2> y = Vector<2>::Zero();
  /// How many standard deviations each lies from the region's; 0 for a shape that is near.
  Vector<2> far = Vector<2>::Zero();
  PooledPrior::Standing standing = PooledPrior::Standing::pooled;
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

/// There must be two sites or more.
Region region_of(const RegionalData& regional, unsigned threads);

}  // namespace tailwise::detail
