// The law that a pool's true shapes and log dispersions come from. It is taken to be normal, and is
// estimated from the series themselves (empirical Bayes).
#include <Eigen/Eigenvalues>
#include <algorithm>

#include "adapters/pooled/regional_data.hpp"
#include "support/numerics/parallel.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// The chance that a pool of alike series has one named as odd, if the law of the region were
/// known. It is widened for not being known, which leaves about a third of this.
constexpr double kFalseAlarm = 0.1;
/// A size that is less than this many scales is too near 0 to divide by.
constexpr double kLeastSize = 0.3;
/// Where the search for the law of the shapes begins.
constexpr NormalApproximation kAnyShape{0.1, 0.3 * 0.3};
/// The share of its own variance that a series' shape is blurred by, so that its slope is smooth.
constexpr double kBlur = 0.1;
/// The noise found under kAnyShape counts as this many more series, which steadies a small pool.
constexpr double kSteadying = 4;
constexpr int kRounds = 4;
constexpr std::size_t kSitesAtOnce = 512;

bool is_pooled(const Site& site) { return site.standing == PooledPrior::Standing::pooled; }

template <class Get>
double median_over(const std::vector<Site>& sites, const Get& get) {
  std::vector<double> values(sites.size());
  std::transform(sites.begin(), sites.end(), values.begin(), get);
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return values.size() % 2 == 1 ? *middle
                                : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

/// The nearest covariance, as measured against the noise.
Matrix<2> not_negative(const Matrix<2>& matrix, const Matrix<2>& noise) {
  const Matrix<2> root = cholesky_root(noise);
  const Matrix<2> inverse = root.inverse();
  Eigen::SelfAdjointEigenSolver<Matrix<2>> eigen;
  eigen.computeDirect(inverse * matrix * inverse.transpose());
  const Matrix<2> axes = root * eigen.eigenvectors();
  return axes * eigen.eigenvalues().cwiseMax(0).asDiagonal() * axes.transpose();
}

class RegionSearch {
 public:
  RegionSearch(const RegionalData& regional, unsigned threads)
      : likelihoods_(regional.likelihoods()),
        threads_(threads),
        region_{false, regional.correlation()} {
    for (std::size_t row = 0; row < likelihoods_.size(); ++row) {
      if (likelihoods_[row].count == 0) continue;
      region_.sites.push_back({row, likelihoods_[row].count});
      region_.shaped = likelihoods_[row].step > 0;
    }
  }

  Region run() {
    start();
    for (int round = 0; round < kRounds; ++round) {
      name_odd();
      if (std::count_if(region_.sites.begin(), region_.sites.end(), is_pooled) < 2) {
        region_.size = 0;
        break;
      }
      const WorkingPrior working{{region_.mean[0], region_.between(0, 0)},
                                 kBlur * region_.noise(0, 0)};
      score(working, posteriors(working));
      estimate_law();
    }
    return std::move(region_);
  }

 private:
  /// The law of the shapes that a round works under.
  struct WorkingPrior {
    NormalApproximation law;
    double blur;

    double width(const Site& site) const { return law.variance + blur / site.count; }
  };

  void each_site(const std::function<void(std::size_t)>& visit) const {
    const std::size_t size = region_.sites.size();
    parallel_for((size + kSitesAtOnce - 1) / kSitesAtOnce, {threads_},
                 [&](std::size_t part, const Checkpoint& /*unused*/) {
                   const std::size_t end = std::min(size, (part + 1) * kSitesAtOnce);
                   for (std::size_t i = part * kSitesAtOnce; i < end; ++i) visit(i);
                 });
  }

  std::vector<NormalApproximation> posteriors(const WorkingPrior& working) const {
    std::vector<NormalApproximation> after(region_.sites.size());
    each_site([&](std::size_t i) {
      const Site& site = region_.sites[i];
      const SiteLikelihood& likelihood = likelihoods_[site.row];
      after[i] = region_.shaped ? posterior_of(likelihood, {working.law.mean, working.width(site)})
                                : NormalApproximation{likelihood.first, 0};
    });
    return after;
  }

  // Rivers and rain share a ratio, and temperatures a scale. The ratio does not depend on each
  // series' units, so it stands unless the scale is clearly more alike.
  void start() {
    const WorkingPrior any{kAnyShape, 0};
    const std::vector<NormalApproximation> after = posteriors(any);
    const auto look = [&](bool relative) {
      region_.relative = relative;
      score(any, after);
      start_from_medians();
      return region_.between(1, 1);
    };
    std::array<double, 2> clear{};
    for (const Site& site : region_.sites) {
      const double size = likelihoods_[site.row].size;
      if (std::abs(size) > kLeastSize) ++clear[size > 0 ? 1 : 0];
    }
    side_ = clear[1] > clear[0] ? 1 : -1;
    const bool sized = std::max(clear[0], clear[1]) >= 0.9 * static_cast<double>(after.size());
    const double plain = look(false);
    const double chance = region_.noise(1, 1) / region_.usual_count / 2;
    if (sized && plain + chance < 0.7 * (look(true) + chance)) look(false);
    first_noise_ = region_.noise(0, 0);
  }

  /// Sets the noise and each series' y.
  void score(const WorkingPrior& working, const std::vector<NormalApproximation>& after) {
    std::vector<Site>& sites = region_.sites;
    double count = 0;
    double left = 0;
    double variance = 0;
    double slope = 0;  // of the dispersion in the shape
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const SiteLikelihood& likelihood = likelihoods_[sites[i].row];
      if (!is_pooled(sites[i])) continue;
      ++count;
      variance += likelihood.count * likelihood.variance[region_.relative ? 1 : 0];
      if (!region_.shaped) continue;
      left += after[i].variance / working.width(sites[i]);
      slope += (likelihood.dispersion_at(after[i].mean + likelihood.step / 2, region_.relative) -
                likelihood.dispersion_at(after[i].mean - likelihood.step / 2, region_.relative)) /
               likelihood.step;
    }
    slope /= count;
    const double noise = region_.shaped ? noise_for(left, working, count) : 1;
    region_.noise << noise, slope * noise, slope * noise, variance / count + square(slope) * noise;
    for (std::size_t i = 0; i < sites.size(); ++i) {
      Site& site = sites[i];
      const double further = region_.shaped ? (after[i].mean - working.law.mean) * noise /
                                                  site.count / working.width(site)
                                            : 0;
      site.y = {
          after[i].mean + further,
          likelihoods_[site.row].dispersion_at(after[i].mean, region_.relative) + slope * further};
    }
  }

  /// That which leaves the series, in all, this much of their priors' variance.
  double noise_for(double left, const WorkingPrior& working, double count) const {
    double noise = first_noise_ > 0 ? region_.noise(0, 0) : 1;
    const double usual = first_noise_ > 0 ? first_noise_ : 1;
    for (int round = 0; round < 5; ++round) {
      double expected = 0;
      for (const Site& site : region_.sites)
        expected += is_pooled(site) ? noise / (noise + site.count * working.width(site)) : 0;
      const double odds = left / std::max(count - left, 1e-9) * (count - expected) / expected;
      noise = std::clamp(noise * odds, usual / 50, usual * (first_noise_ > 0 ? 4 : 20));
    }
    return first_noise_ > 0 ? (count + kSteadying) / (count / noise + kSteadying / usual) : noise;
  }

  /// So that the odd series hide neither themselves nor each other.
  void start_from_medians() {
    const std::vector<Site>& sites = region_.sites;
    region_.size = static_cast<double>(sites.size());
    region_.usual_count = median_over(sites, [](const Site& site) { return site.count; });
    for (int j = 0; j < 2; ++j) {
      const double centre = median_over(sites, [&](const Site& site) { return site.y[j]; });
      const double usual = 1.4826 * median_over(sites, [&](const Site& site) {
                             return std::abs(site.y[j] - centre);
                           });
      region_.mean[j] = centre;
      region_.between(j, j) =
          std::max(square(usual) - region_.unshared(region_.usual_count)(j, j), 0.0);
    }
  }

  void name_odd() {
    using Standing = PooledPrior::Standing;
    const auto count = static_cast<double>(region_.sites.size());
    const double limit = count < 3 ? kInfinity : normal_isf(kFalseAlarm / 4 / count);
    const Matrix<2> between = region_.cautious(0.5, 0.02);
    const Matrix<2> width =
        between + (between + region_.unshared(region_.usual_count)) / region_.size;
    each_site([&](std::size_t i) {
      Site& site = region_.sites[i];
      const SiteLikelihood& likelihood = likelihoods_[site.row];
      const NormalApproximation shapes{region_.mean[0], width(0, 0)};
      // The dispersion is read where the series' own shape lies, as far as it knows that.
      const double shape = likelihood.middle();
      const bool near =
          square(shape - shapes.mean) <= shapes.variance + square(likelihood.step) / 3;
      const double own =
          std::max(likelihood.variance[region_.relative ? 1 : 0], region_.noise(1, 1) / site.count);
      site.far = {near || !region_.shaped ? 0 : distance_from(likelihood, shapes),
                  std::abs(likelihood.dispersion_at(shape, region_.relative) - region_.mean[1]) /
                      std::sqrt(width(1, 1) + own)};
      if (region_.relative && !(side_ * likelihood.size > kLeastSize)) site.far[1] = kInfinity;
      site.standing = site.far.maxCoeff() < limit ? Standing::pooled
                      : site.far[0] > site.far[1] ? Standing::odd_shape
                                                  : Standing::odd_dispersion;
    });
  }

  /// By weighted moments. The weights go by the counts alone, since a series' own variances move
  /// with its errors.
  void estimate_law() {
    Region& r = region_;
    const double real = r.between.diagonal().cwiseQuotient(r.noise.diagonal()).mean();
    r.size = r.weight = r.usual_count = 0;
    r.mean.setZero();
    for (Site& site : r.sites) {
      site.weight = is_pooled(site) ? 1 / (1 / site.count + real) : 0;
      if (site.weight == 0) continue;
      ++r.size;
      r.weight += site.weight;
      r.usual_count += site.weight / site.count;
      r.mean += site.weight * site.y;
    }
    r.usual_count = r.weight / r.usual_count;
    r.mean /= r.weight;
    Matrix<2> excess = Matrix<2>::Zero();
    double total = 0;
    for (const Site& site : r.sites) {
      if (site.weight == 0) continue;
      const Vector<2> away = site.y - r.mean;
      const double rest = site.weight * (1 - site.weight / r.weight);
      excess += site.weight * away * away.transpose() - rest * r.unshared(site.count);
      total += rest;
    }
    r.between = not_negative(excess / total, r.noise);
  }

  const std::vector<SiteLikelihood>& likelihoods_;
  unsigned threads_;
  Region region_;
  /// The sign of the sizes.
  double side_ = 1;
  double first_noise_ = 0;
};

}  // namespace

Matrix<2> Region::cautious(double margin, double least) const {
  const double free = (size - 1) / (1 + (size - 1) * square(correlation));
  return between + margin * std::sqrt(2 / free) * (between + unshared(usual_count)) +
         square(least) * Matrix<2>::Identity();
}

Vector<2> Region::mean_without(const Site& site) const {
  return site.weight == 0 ? mean : (weight * mean - site.weight * site.y) / (weight - site.weight);
}

Region region_of(const RegionalData& regional, unsigned threads) {
  return RegionSearch(regional, threads).run();
}

}  // namespace tailwise::detail
