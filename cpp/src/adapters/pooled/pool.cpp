#include "adapters/pooled/pool.hpp"

#include <algorithm>

#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// Beyond this many standard deviations from the others, a series' pull no longer grows.
constexpr double kFarthestPull = 2;
/// The standard errors that intervals add to the variance between series, and the least spread
/// that they allow. They come from the simulations of bench/models/maxima.py.
constexpr double kLooseMargin = 1.5;
constexpr double kLeastLoose = 0.04;
/// The same for the estimate. On real gauges it hardly matters, from none to twice as much.
constexpr double kTightMargin = 0.5;
constexpr double kLeastTight = 0.02;
/// A few heavy series among many hardly widen the spread, and a short record seldom proves itself
/// one of them. So the intervals of a series that looks heavier than the rest allow for more
/// spread: this many times its squared excess, and no more variance than real shapes have.
constexpr double kDoubtOfHeavier = 30;
constexpr double kMostDoubt = 0.2 * 0.2;

/// The prior that leaves a series as sure as the pool can make it. Errors that all share cannot be
/// averaged away. Sets the share of each variance that it takes away.
NormalPrior pull_on(const Region& region, const Site& site, const Matrix<2>& between,
                    Vector<2>& share) {
  const Vector<2> centre = region.mean_without(site);
  const Matrix<2> own = region.noise / site.count;
  const Matrix<2> apart = region.unshared(site.count);
  const Matrix<2> of_centre = (between + region.unshared(region.usual_count)) *
                              (region.weight / region.size) / (region.weight - site.weight);
  const Vector<2> weakening = (site.far / kFarthestPull).cwiseMax(1).cwiseAbs2();
  Matrix<2> difference = between + apart + of_centre;
  difference.diagonal() = difference.diagonal().cwiseProduct(weakening).eval();
  const Matrix<2> gain = apart * difference.inverse() * apart;
  const Matrix<2> precision = (own - gain).inverse() - own.inverse();
  share = gain.diagonal().cwiseQuotient(own.diagonal());
  return {{centre[0], centre[1]}, {precision(0, 0), precision(0, 1), precision(1, 1)}};
}

}  // namespace

Pool pool_of(const RegionalData& regional, unsigned threads) {
  const std::vector<SiteLikelihood>& likelihoods = regional.likelihoods();
  Pool pool{{0, 0, {kNaN, kNaN, 0}, {kNaN, kNaN, 0}}, std::vector<PooledPrior>(likelihoods.size())};
  const auto offered = [](const SiteLikelihood& likelihood) { return likelihood.count > 0; };
  if (std::count_if(likelihoods.begin(), likelihoods.end(), offered) < 2) return pool;
  const Region region = region_of(regional, threads);
  if (region.size < 2) return pool;
  const Vector<2> spread = region.between.diagonal().cwiseMax(0).cwiseSqrt();
  Pooling& all = pool.summary;
  all = {static_cast<std::size_t>(region.size),
         region.size / (1 + (region.size - 1) * region.correlation),
         {region.mean[0], spread[0]},
         {std::exp(region.mean[1]), spread[1]},
         region.relative};
  const Matrix<2> tight = region.cautious(kTightMargin, kLeastTight);
  const Matrix<2> loose = region.cautious(kLooseMargin, kLeastLoose);
  for (const Site& site : region.sites) {
    PooledPrior& one = pool.priors[site.row];
    one.standing = site.standing;
    one.own_shape = likelihoods[site.row].middle();
    one.shape = region.mean_without(site)[0];
    one.others = all.series - (one.pooled() ? 1 : 0);
    if (!one.pooled()) {
      all.odd.push_back(site.row);
      continue;
    }
    Vector<2> share;
    const double excess = std::max(one.own_shape - one.shape, 0.0);
    const double noise = region.unshared(site.count)(0, 0);
    one.heavier = excess / std::sqrt(noise + square(kLeastLoose));
    const double doubt = kDoubtOfHeavier * square(excess) * noise / (loose(0, 0) + noise);
    Matrix<2> doubted = loose;
    doubted(0, 0) += kMostDoubt * doubt / (kMostDoubt + doubt);
    one.loose = pull_on(region, site, doubted, share);
    one.tight = pull_on(region, site, tight, share);
    one.relative = region.relative;
    one.unknown = 1 / all.effective_series;
    one.shape_weight = region.shaped ? share[0] : 0;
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
    const PooledPrior& one = part.priors.emplace_back(pool.priors.at(first + row));
    if (!one.pooled() && one.standing != PooledPrior::Standing::alone)
      part.summary.odd.push_back(row);
  }
  return part;
}

}  // namespace tailwise::detail
