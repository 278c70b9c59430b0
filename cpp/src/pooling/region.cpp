#include "pooling/region.hpp"

#include <algorithm>

#include "numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// The chance that a pool of alike series has one named as odd.
constexpr double kFalseAlarm = 0.05;
/// A size that is less than this many scales is too near 0 to divide by.
constexpr double kLeastSize = 0.3;
/// Where the search for the law of the shapes begins.
constexpr Normal kAnyShape{0.1, 0.3 * 0.3};
/// The share of its own variance that a series' shape is blurred by, so that its slope is smooth.
constexpr double kBlur = 0.1;
/// The noise found under kAnyShape counts as this many more series, which steadies a small pool.
constexpr double kSteadying = 4;
constexpr int kRounds = 5;

bool is_pooled(const Site& site) { return site.standing == Borrowed::Standing::pooled; }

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
  const Matrix<2> root = noise.llt().matrixL();
  const Matrix<2> inverse = root.inverse();
  Eigen::SelfAdjointEigenSolver<Matrix<2>> eigen;
  eigen.computeDirect(inverse * matrix * inverse.transpose());
  const Matrix<2> axes = root * eigen.eigenvectors();
  return axes * eigen.eigenvalues().cwiseMax(0).asDiagonal() * axes.transpose();
}

class RegionSearch {
 public:
  /// `side` is the sign of the sizes, or 0 to pool the scale itself.
  RegionSearch(const Lent& lent, double side)
      : offers_(lent.offers()), side_(side), region_{side != 0, lent.correlation()} {
    for (std::size_t row = 0; row < offers_.size(); ++row) {
      if (offers_[row].count == 0) continue;
      region_.sites.push_back({row, offers_[row].count});
      region_.shaped = offers_[row].step > 0;
    }
  }

  Region run() {
    score(kAnyShape, 0);
    first_noise_ = region_.noise(0, 0);
    start_from_medians();
    for (int round = 0; round < kRounds; ++round) {
      name_odd();
      if (std::count_if(region_.sites.begin(), region_.sites.end(), is_pooled) < 2) {
        region_.size = 0;
        break;
      }
      score({region_.mean[0], region_.between(0, 0)}, kBlur);
      estimate_law();
    }
    return std::move(region_);
  }

 private:
  /// Sets the noise and each series' y, under this law of the shapes.
  void score(Normal law, double blur) {
    std::vector<Site>& sites = region_.sites;
    std::vector<Normal> after(sites.size());
    const double before = region_.noise(0, 0);
    const auto width = [&](const Site& site) { return law.variance + blur * before / site.count; };
    double count = 0;
    double information = 0;
    double variance = 0;
    double slope = 0;  // of the dispersion in the shape
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const Offer& offer = offers_[sites[i].row];
      after[i] = region_.shaped ? posterior_of(offer, {law.mean, width(sites[i])})
                                : Normal{offer.first, 0};
      if (!is_pooled(sites[i])) continue;
      ++count;
      variance += offer.count * offer.variance[region_.relative ? 1 : 0];
      if (!region_.shaped) continue;
      information += after[i].variance / width(sites[i]);
      slope += (offer.dispersion_at(after[i].mean + offer.step / 2, region_.relative) -
                offer.dispersion_at(after[i].mean - offer.step / 2, region_.relative)) /
               offer.step;
    }
    slope /= count;
    const double noise = region_.shaped ? noise_for(information, width, count) : 1;
    region_.noise << noise, slope * noise, slope * noise, variance / count + square(slope) * noise;
    for (std::size_t i = 0; i < sites.size(); ++i) {
      Site& site = sites[i];
      const double further =
          region_.shaped ? (after[i].mean - law.mean) * noise / site.count / width(site) : 0;
      site.y = {after[i].mean + further,
                offers_[site.row].dispersion_at(after[i].mean, region_.relative) + slope * further};
    }
  }

  /// That which leaves the series, in all, this much of their priors' variance.
  template <class Width>
  double noise_for(double left, const Width& width, double count) const {
    double noise = first_noise_ > 0 ? region_.noise(0, 0) : 1;
    const double usual = first_noise_ > 0 ? first_noise_ : 1;
    for (int round = 0; round < 5; ++round) {
      double expected = 0;
      for (const Site& site : region_.sites)
        expected += is_pooled(site) ? noise / (noise + site.count * width(site)) : 0;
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
      const double usual =
          1.4826 * median_over(sites, [&](const Site& site) { return std::abs(site.y[j] - centre); });
      region_.mean[j] = centre;
      region_.between(j, j) =
          std::max(square(usual) - region_.unshared(region_.usual_count)(j, j), 0.0);
    }
  }

  void name_odd() {
    using Standing = Borrowed::Standing;
    const auto count = static_cast<double>(region_.sites.size());
    const double limit = count < 3 ? kInfinity : normal_isf(kFalseAlarm / 4 / count);
    const Matrix<2> between = region_.cautious(0.5, 0.02);
    const Matrix<2> width =
        between + (between + region_.unshared(region_.usual_count)) / region_.size;
    for (Site& site : region_.sites) {
      const Offer& offer = offers_[site.row];
      const Normal shapes{region_.mean[0], width(0, 0)};
      // The dispersion is read where the series' own shape lies, as far as it knows that.
      const double shape = region_.shaped ? offer.middle() : offer.first;
      const double own = std::max(offer.variance[region_.relative ? 1 : 0],
                                  region_.noise(1, 1) / site.count);
      site.far = {region_.shaped ? distance_from(offer, shapes) : 0,
                  std::abs(offer.dispersion_at(shape, region_.relative) - region_.mean[1]) /
                      std::sqrt(width(1, 1) + own)};
      if (region_.relative && !(side_ * offer.size > kLeastSize)) site.far[1] = kInfinity;
      site.standing = site.far.maxCoeff() < limit ? Standing::pooled
                      : site.far[0] > site.far[1] ? Standing::odd_shape
                                                  : Standing::odd_dispersion;
    }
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

  const std::vector<Offer>& offers_;
  double side_;
  Region region_;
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

// Rivers and rain share a ratio, and temperatures a scale. The ratio does not depend on each
// series' units, so it stands unless the scale is clearly more alike.
Region region_of(const Lent& lent) {
  double count = 0;
  std::array<double, 2> clear{};
  for (const Offer& offer : lent.offers()) {
    count += offer.count > 0 ? 1 : 0;
    if (offer.count > 0 && std::abs(offer.size) > kLeastSize) ++clear[offer.size > 0 ? 1 : 0];
  }
  Region plain = RegionSearch(lent, 0).run();
  if (std::max(clear[0], clear[1]) < std::max(0.9 * count, 2.0)) return plain;
  Region ratio = RegionSearch(lent, clear[1] > clear[0] ? 1 : -1).run();
  const double chance = plain.noise(1, 1) / plain.usual_count / 2;
  const bool alike = plain.between(1, 1) + chance < 0.8 * (ratio.between(1, 1) + chance);
  return alike && plain.size >= 0.9 * ratio.size ? plain : ratio;
}

}  // namespace tailwise::detail
