// Draws the fit to storm peaks towards what those of real records are like.
#include <algorithm>

#include "data/dependence/storms.hpp"
#include "data/series/series.hpp"
#include "models/automatic/adjustments.hpp"
#include "models/families/family.hpp"

namespace tailwise::detail {
namespace {

/// `other` is the level that so many storms of the record pass. It has its whole `weight` where
/// they are far fewer than `most`. A tail that ends still does, beyond its largest value.
template <class Level>
ConfidenceBand blended(const ConfidenceBand& band, const Top& window, const Level& other,
                       double gamma, double weight, double most, bool with_intervals) {
  const double fewest = std::isfinite(band.centre()->endpoint()) ? std::exp(-6.0) : 0;
  const auto level = [&](const KnotCurve::Knot& knot) {
    const double count = std::max(band.n() * std::exp(-knot.depth), fewest);
    if (count >= most) return knot.level;
    const double share = weight * std::min(std::log(most / count) / 1.6, 1.0);
    const double blend = knot.level + share * (other(count) - knot.level);
    return count <= fewest ? std::max(blend, window[0]) : blend;
  };
  return band.moved(level, band.gamma() + weight * (gamma - band.gamma()), band.gamma_error(),
                    with_intervals);
}

/// Where a year has one great event, such as the thaw or the height of summer, the small storms say
/// little of it. The years' maxima then vary less than the storms imply, and a GEV on them leads.
ConfidenceBand towards_maxima(const ConfidenceBand& band, const Top& window,
                              const SampleState& storms, double belief) {
  constexpr double kUsualSkewness = 0.138;
  constexpr double kYearsOfPrior = 40;
  const double years = years_or_as_if_daily(storms);
  const auto passed = [&](double a_year) { return std::log(band.n() / (a_year * years)); };
  const KnotCurve& curve = *band.centre();
  if (years < 3.5 || passed(1.5) < curve.start()) return band;
  const std::vector<double> maxima = sliding_maxima(storms, window);
  if (maxima.size() < 10) return band;
  std::array<double, 3> moments = lmoments(maxima.data(), maxima.size());
  const double implied =
      kLog2 * (curve.level(passed(0.2)) - curve.level(passed(1.5))) / std::log(7.5);
  if (!(moments[1] > 0 && implied > 0)) return band;
  const double surprise = std::log(implied / moments[1]) * std::sqrt(years);
  const double weight = 0.85 * belief / (1 + std::exp(2 * (0.9 - surprise)));
  const double own = years / (years + kYearsOfPrior);
  moments[2] = own * moments[2] + (1 - own) * kUsualSkewness * moments[1];
  const LawParameters law = gev_family().with_lmoments(moments, std::nullopt);
  if (!(law.scale > 0 && weight > 0)) return band;
  const auto gev = [&](double count) {
    return law.location + law.scale * box_cox(law.shape, std::log(years / count));
  };
  // A calm record of a heavy tail looks the same, so the interval stays where it was.
  return blended(band, window, gev, law.shape, weight, std::min(3 * years, 64.0), false);
}

}  // namespace

// First towards a GPD by L-moments, with its shape shrunk towards 0.
ConfidenceBand shrunk(const ConfidenceBand& band, const Top& window, const SampleState& storms) {
  constexpr double kShareUsed = 0.7;
  constexpr double kMostUsed = 250;  // a long record's far tail is not told from its small storms
  constexpr double kPeaksOfPrior = 70;
  constexpr double kUsualShapes = 0.5;
  constexpr ConfidenceBand::Reach kStretch{1.15, 0.9};
  // Ties are taken whole, and the threshold lies between two values.
  const double wanted = std::min(kShareUsed * static_cast<double>(window.size), kMostUsed);
  const std::size_t used = window.start_of_ties(static_cast<std::size_t>(wanted));
  if (used < 5) return band;
  const auto k = static_cast<double>(used);
  const double threshold = window[used - 1] / 2 + window[used] / 2;
  const auto moments = lmoments(window.x, used);
  const double mean = moments[0] - threshold;
  const double own = 2 - mean / moments[1];
  const double usual = std::exp(-square(square(own) / (square(kUsualShapes) + 1 / k)) / 2);
  if (std::isnan(usual)) return band;
  const double belief = std::max(usual - 0.1, 0.0) / 0.9;
  const double shape = own * k / (k + kPeaksOfPrior);
  const auto gpd = [&](double count) {
    return threshold + mean * (1 - shape) * box_cox(shape, std::log(k / count));
  };
  const ConfidenceBand nearer =
      belief > 0 ? blended(band, window, gpd, shape, 0.35 * belief, std::min(k, 64.0), true) : band;
  return towards_maxima(nearer.stretched(kStretch), window, storms, own < 0 ? belief : 1);
}

}  // namespace tailwise::detail
