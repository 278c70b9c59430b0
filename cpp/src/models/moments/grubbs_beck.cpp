#include "models/moments/grubbs_beck.hpp"

#include <algorithm>

#include "support/numerics/gamma_law.hpp"
#include "support/numerics/parallel.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// The law of the statistic once the tested value is known to be z. Those above it are then a
/// sample of the normal law beyond z. Their variance S^2 is taken to have a gamma law, and their
/// mean M to be normal given S.
class GivenValue {
 public:
  GivenValue(double z, double chance_above, double above) {
    const double mean = std::exp(-z * z / 2 - kLogRootTwoPi) / chance_above;
    const double gap = mean - z;
    const double second = 1 - mean * gap;
    const double third = mean * (gap * gap - second);
    const double fourth = 3 * second - mean * (gap * gap * gap + third);
    const double pairs = above * (above - 1);
    shape_ = square(second) / ((fourth - square(second)) / above + 2 * square(second) / pairs);
    root_ = std::sqrt(second);
    const double mean_s = root_ * mean_root_of_gamma(shape_);
    const double covariance = third / std::sqrt(pairs) / (2 * mean_s);
    slope_ = covariance / (second - square(mean_s));
    spread_ = std::sqrt(second / above - slope_ * covariance);
    offset_ = gap - slope_ * mean_s;
  }

  /// By Abramowitz and Stegun's normal approximation (26.7.10) to the noncentral t law: the chance
  /// is that of a normal value's passing mean / deviation.
  struct Score {
    double mean, deviation;
  };
  Score score(double statistic) const {
    const double t = bound(statistic);
    return {t * (1 - 1 / (8 * shape_)) - offset_,
            std::sqrt(square(spread_) + t * t / (4 * shape_))};
  }

  // PeakFQ takes the approximation above 20 degrees of freedom, and the Bulletin's examples rest on
  // that: the exact law would give Orestimba Creek 38 low outliers, and not 30.
  double chance(double statistic) const {
    const double t = bound(statistic);
    if (2 * shape_ > 20 || !(t > 0)) {
      const auto [mean, deviation] = score(statistic);
      return normal_sf(mean / deviation);
    }
    const double root = std::sqrt(shape_);
    const GammaLaw law(-2 / root);  // of minus S^2
    double total = 0;
    for (int i = -4; i <= 4; ++i) {
      const double s = std::max(offset_ + i * spread_, 0.0) / t;
      total += std::exp(-law.depth((1 - s * s) * root) - i * i / 2.0 - kLogRootTwoPi);
    }
    return total;
  }

 private:
  /// The statistic is passed if offset + spread * a normal value exceeds this times S / root.
  double bound(double statistic) const { return -root_ * (statistic + slope_); }

  double shape_, root_, slope_, spread_, offset_;
};

/// Where the order statistic lies, and how the statistic's law looks from there.
struct Rank {
  Rank(std::size_t count, std::size_t rank)
      : below(static_cast<double>(rank - 1)), above(static_cast<double>(count - rank)) {
    const double share = (below + 0.625) / (below + above + 1.25);  // Blom's position
    centre = -normal_isf(share);
    spread = std::sqrt(share * (1 - share) / (below + above + 3)) *
             std::exp(square(centre) / 2 + kLogRootTwoPi);
  }
  GivenValue given(double z) const { return {z, normal_sf(z), above}; }

  double below, above, centre, spread;
};

/// A quick normal score for the p-value, and the step in z over which its integrand changes.
struct Rough {
  double score, width;
};

Rough roughly(const Rank& rank, double statistic) {
  const auto low = rank.given(rank.centre - rank.spread).score(statistic);
  const auto high = rank.given(rank.centre + rank.spread).score(statistic);
  const double change = (high.mean - low.mean) / 2;
  const double deviation = (low.deviation + high.deviation) / 2;
  const double whole = std::sqrt(square(change) + square(deviation));
  return {(low.mean + high.mean) / 2 / whole, rank.spread * deviation / whole};
}

// The trapezoid rule over the tested value's own law, from its centre outwards.
double integrated(const Rank& rank, double statistic, double step) {
  const auto log_density = [&](double z) {
    return -z * z / 2 - rank.below * normal_depth(-z) - rank.above * normal_depth(z);
  };
  const double peak = log_density(rank.centre);
  double total = 0;
  double passed = 0;
  for (const int way : {-1, 1}) {
    for (int i = way > 0 ? 0 : 1;; ++i) {
      const double z = rank.centre + way * i * step;
      const double weight = std::exp(log_density(z) - peak);
      if (!(weight > 1e-6)) break;
      const double chance = rank.given(z).chance(statistic);
      total += weight;
      passed += std::isnan(chance) ? 0 : weight * chance;
    }
  }
  return passed / total;
}

/// Whether the p-value is under alpha, which a normal value passes at `critical`.
bool is_significant(std::size_t count, std::size_t rank, double statistic, double alpha,
                    double critical) {
  if (!std::isfinite(statistic)) return false;  // those above it are all equal
  const Rank own(count, rank);
  const Rough rough = roughly(own, statistic);
  const double margin = 0.25 + 8 / static_cast<double>(count);  // tests hold the rough score to it
  if (rough.score < critical - margin) return false;
  return rough.score > 3 * critical + 3 || integrated(own, statistic, rough.width) < alpha;
}

}  // namespace

double grubbs_beck_pvalue(std::size_t count, std::size_t rank, double statistic) {
  const Rank own(count, rank);
  return integrated(own, statistic, roughly(own, statistic).width);
}

std::size_t count_low_outliers(const std::vector<double>& descending) {
  const std::size_t count = descending.size();
  if (count < 10) return 0;
  std::vector<double> statistics(count / 2 + 1);  // by rank from the bottom
  double mean = 0;
  double squares = 0;
  for (std::size_t above = 0; above < count; ++above) {
    const auto size = static_cast<double>(above);
    const double away = descending[above] - mean;
    if (count - above < statistics.size())
      statistics[count - above] = away / std::sqrt(squares / (size - 1));
    mean += away / (size + 1);
    squares += away * (descending[above] - mean);
  }
  // One sweep goes out from the median to the first value that is significant at 0.5%. The other
  // goes in from the lowest for as long as each is significant at 10%.
  std::size_t outward = count / 2;
  for (; outward > 0 && !is_significant(count, outward, statistics[outward], 0.005, 2.576);
       --outward)
    poll_interrupt(outward);
  std::size_t inward = 1;
  for (; inward <= count / 2 && is_significant(count, inward, statistics[inward], 0.1, 1.282);
       ++inward)
    poll_interrupt(inward);
  return std::max(outward, inward - 1);
}

}  // namespace tailwise::detail
