#include "pooling/pool.hpp"

#include <algorithm>

#include "numerics/newton.hpp"
#include "numerics/special.hpp"

namespace tailwise::detail {
namespace {

using Standing = Borrowed::Standing;

/// The chance that a pool of alike series has one named as odd.
constexpr double kFalseAlarm = 0.03;
/// Beyond this many standard deviations from the others, a series' pull no longer grows.
constexpr double kFarthestPull = 2;
/// The standard errors that intervals add to the variance between series. With the two least
/// variances, it comes from the simulations of bench/maxima.py.
constexpr double kLooseMargin = 1.5;
constexpr double kLeastTight = 0.02 * 0.02;
constexpr double kLeastLoose = 0.04 * 0.04;
/// A size that is less than this many scales is too near 0 to divide by.
constexpr double kLeastSize = 0.3;

/// A series' shape and log dispersion, free of any prior.
struct Site {
  std::size_t row;
  double count;
  Vector<2> y;
  /// Its own variances. They move with its errors, so the weights go by its count alone.
  Vector<2> own;
  Standing standing = Standing::pooled;
  double weight = 1;
};

struct Region {
  bool relative;
  double correlation;
  std::vector<Site> sites{};
  /// The covariance of a series' errors, times its count.
  Matrix<2> noise = Matrix<2>::Zero();
  Vector<2> mean = Vector<2>::Zero();
  Matrix<2> between = Matrix<2>::Zero();
  /// Of the series that are pooled.
  double size = 0, weight = 0, usual_count = 0;

  /// The part of a series' errors that the others do not share.
  Matrix<2> unshared(double count) const { return (1 - correlation) * noise / count; }
  /// `between`, raised by so many of its standard errors.
  Matrix<2> cautious(double margin, double least) const {
    const double free = (size - 1) / (1 + (size - 1) * square(correlation));
    return between + margin * std::sqrt(2 / free) * (between + unshared(usual_count)) +
           least * Matrix<2>::Identity();
  }
  Vector<2> mean_without(const Site& site) const {
    if (site.standing != Standing::pooled) return mean;
    return (weight * mean - site.weight * site.y) / (weight - site.weight);
  }
};

double median_of(std::vector<double> values) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return values.size() % 2 == 1 ? *middle
                                : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

template <class Get>
double median_over(const std::vector<Site>& sites, const Get& get) {
  std::vector<double> values(sites.size());
  std::transform(sites.begin(), sites.end(), values.begin(), get);
  return median_of(std::move(values));
}

void gather_sites(const std::vector<Offer>& offers, double side, Region& region) {
  const std::size_t d = region.relative ? 2 : 1;
  for (std::size_t row = 0; row < offers.size(); ++row) {
    const Offer& offer = offers[row];
    if (offer.count == 0) continue;
    const Vector<2> with_shape(offer.covariance[0], offer.covariance[2 + d]);
    const double from_data = std::max(1 - offer.prior_precision * with_shape[0], 0.25);
    Matrix<2> own;
    own << with_shape[0], with_shape[1], with_shape[1], offer.covariance[d];
    own += offer.prior_precision / from_data * with_shape * with_shape.transpose();
    Site site{row, offer.count, {offer.estimate[0], offer.estimate[d]}, own.diagonal()};
    if (region.relative && !(side * offer.size > kLeastSize)) {
      site.standing = Standing::odd_dispersion;
    } else {
      region.noise += offer.count * own;
      ++region.size;
    }
    region.sites.push_back(site);
  }
  region.noise /= region.size;
  for (Site& site : region.sites) {
    const Offer& offer = offers[site.row];
    site.y += region.noise.col(0) / site.count * offer.prior_precision *
              (offer.estimate[0] - offer.prior_shape);
  }
  if (region.noise(0, 0) == 0) region.noise(0, 0) = 1;  // a fixed shape, alike in all
}

/// The nearest covariance, as measured against the noise.
Matrix<2> not_negative(const Matrix<2>& matrix, const Matrix<2>& noise) {
  const Matrix<2> root = noise.llt().matrixL();
  const Matrix<2> inverse = root.inverse();
  Eigen::SelfAdjointEigenSolver<Matrix<2>> eigen;
  eigen.computeDirect(inverse * matrix * inverse.transpose());
  const Matrix<2> axes = root * eigen.eigenvectors();
  return axes * eigen.eigenvalues().cwiseMax(0).asDiagonal() * axes.transpose();
}

/// By weighted moments.
void estimate_law(Region& region) {
  const double real = (region.between.diagonal().cwiseQuotient(region.noise.diagonal())).mean();
  region.size = region.weight = region.usual_count = 0;
  region.mean.setZero();
  for (Site& site : region.sites) {
    site.weight = site.standing == Standing::pooled ? 1 / (1 / site.count + real) : 0;
    if (site.weight == 0) continue;
    ++region.size;
    region.weight += site.weight;
    region.usual_count += site.weight / site.count;
    region.mean += site.weight * site.y;
  }
  region.usual_count = region.weight / region.usual_count;
  region.mean /= region.weight;
  if (region.size < 2) return;
  Matrix<2> excess = Matrix<2>::Zero();
  double total = 0;
  for (const Site& site : region.sites) {
    if (site.weight == 0) continue;
    const Vector<2> away = site.y - region.mean;
    const double rest = site.weight * (1 - site.weight / region.weight);
    excess += site.weight * away * away.transpose() - rest * region.unshared(site.count);
    total += rest;
  }
  region.between = not_negative(excess / total, region.noise);
}

/// How many standard deviations a series lies from a centre, in each of the two.
Vector<2> distances(const Region& region, const Site& site, const Vector<2>& centre,
                    const Matrix<2>& between) {
  const Vector<2> usual = region.noise.diagonal() / site.count;
  const Vector<2> noise = (1 - region.correlation) * usual.cwiseMax((usual + site.own) / 2);
  const Vector<2> of_centre = (between + region.unshared(region.usual_count)).diagonal();
  return (site.y - centre)
      .cwiseAbs()
      .cwiseQuotient((between.diagonal() + noise + of_centre / region.size).cwiseSqrt());
}

/// Against the medians, so that the odd series do not hide themselves or each other.
void name_odd(Region& region) {
  if (region.sites.size() < 3) return;
  region.usual_count = median_over(region.sites, [](const Site& site) { return site.count; });
  Vector<2> centre;
  Matrix<2> between = Matrix<2>::Zero();
  for (int j = 0; j < 2; ++j) {
    centre[j] = median_over(region.sites, [&](const Site& site) { return site.y[j]; });
    const double usual = 1.4826 * median_over(region.sites, [&](const Site& site) {
                           return std::abs(site.y[j] - centre[j]);
                         });
    between(j, j) = std::max(square(usual) - region.unshared(region.usual_count)(j, j), 0.0);
  }
  region.between = between;
  between = region.cautious(1, kLeastTight);
  const double limit = normal_isf(kFalseAlarm / 4 / static_cast<double>(region.sites.size()));
  for (Site& site : region.sites) {
    const Vector<2> far = distances(region, site, centre, between);
    if (site.standing == Standing::pooled && far.maxCoeff() > limit)
      site.standing = far[0] > far[1] ? Standing::odd_shape : Standing::odd_dispersion;
  }
}

Region region_of(const Lent& lent, bool relative, double side) {
  Region region{relative, lent.correlation()};
  gather_sites(lent.offers(), side, region);
  name_odd(region);
  for (int round = 0; round < 3 && region.size > 1; ++round) estimate_law(region);
  return region;
}

/// Rivers and rain share a ratio, and temperatures a scale. The ratio does not depend on each
/// series' units, so it stands unless the scale is clearly more alike.
Region best_region(const Lent& lent) {
  double count = 0;
  std::array<double, 2> clear{};
  for (const Offer& offer : lent.offers()) {
    count += offer.count > 0 ? 1 : 0;
    if (offer.count > 0 && std::abs(offer.size) > kLeastSize) ++clear[offer.size > 0 ? 1 : 0];
  }
  Region plain = region_of(lent, false, 0);
  if (std::max(clear[0], clear[1]) < std::max(0.9 * count, 2.0)) return plain;
  Region ratio = region_of(lent, true, clear[1] > clear[0] ? 1 : -1);
  const double chance = plain.noise(1, 1) / plain.usual_count / 2;
  const bool alike = plain.between(1, 1) + chance < 0.8 * (ratio.between(1, 1) + chance);
  return alike && plain.size >= 0.9 * ratio.size ? plain : ratio;
}

/// The prior that leaves a series as sure as the pool can make it. Errors that all share cannot be
/// averaged away. Sets the share of each variance that it takes away.
Pull pull_on(const Region& region, const Site& site, const Matrix<2>& between, Vector<2>& share) {
  const Vector<2> centre = region.mean_without(site);
  const Matrix<2> own = region.noise / site.count;
  const Matrix<2> apart = region.unshared(site.count);
  const Matrix<2> of_centre =
      (between + region.unshared(region.usual_count)) * (region.weight / region.size) /
      (region.weight - site.weight);
  Matrix<2> difference = between + apart + of_centre;
  const Vector<2> away = site.y - centre;
  const double far = away.dot(difference.inverse() * away) / square(kFarthestPull) / 2;
  difference *= std::max(far, 1.0);
  const Matrix<2> gain = apart * difference.inverse() * apart;
  const Matrix<2> precision = (own - gain).inverse() - own.inverse();
  share = gain.diagonal().cwiseQuotient(own.diagonal());
  return {{centre[0], centre[1]}, {precision(0, 0), precision(0, 1), precision(1, 1)}};
}

}  // namespace

Pool pool_of(const Lent& lent, const Tuning& tuning) {
  const std::vector<Offer>& offers = lent.offers();
  Pool pool{{0, 0, {kNaN, kNaN, 0}, {kNaN, kNaN, 0}}, std::vector<Borrowed>(offers.size())};
  const auto offered = [](const Offer& offer) { return offer.count > 0; };
  if (std::count_if(offers.begin(), offers.end(), offered) < 2) return pool;
  const Region region = best_region(lent);
  if (region.size < 2) return pool;
  const bool shaped = std::find_if(offers.begin(), offers.end(), offered)->covariance[0] > 0;
  const Vector<2> spread = region.between.diagonal().cwiseMax(0).cwiseSqrt();
  Pooling& all = pool.summary;
  all = {static_cast<std::size_t>(region.size),
         region.size / (1 + (region.size - 1) * region.correlation),
         {region.mean[0], spread[0]},
         {std::exp(region.mean[1]), spread[1]},
         region.relative};
  const Matrix<2> tight = region.cautious(tuning.pooled_margin, kLeastTight);
  const Matrix<2> loose = region.cautious(kLooseMargin, kLeastLoose);
  for (const Site& site : region.sites) {
    Borrowed& one = pool.borrowed[site.row];
    one.standing = site.standing;
    one.own_shape = site.y[0];
    one.shape = region.mean_without(site)[0];
    one.others = all.series - (one.pooled() ? 1 : 0);
    if (!one.pooled()) {
      all.odd.push_back(site.row);
      continue;
    }
    Vector<2> share;
    one.loose = pull_on(region, site, loose, share);
    one.tight = pull_on(region, site, tight, share);
    one.relative = region.relative;
    one.unknown = 1 / all.effective_series;
    one.shape_weight = shaped ? share[0] : 0;
    one.dispersion_weight = share[1];
    all.shape.weight += one.shape_weight / region.size;
    all.dispersion.weight += one.dispersion_weight / region.size;
  }
  return pool;
}

Pool part_of(const Pool& pool, std::size_t first, std::size_t count) {
  Pool part{pool.summary};
  part.summary.odd.clear();
  for (std::size_t row = 0; row < count; ++row) {
    const Borrowed& one = part.borrowed.emplace_back(pool.borrowed.at(first + row));
    if (!one.pooled() && one.standing != Standing::alone) part.summary.odd.push_back(row);
  }
  return part;
}

}  // namespace tailwise::detail
