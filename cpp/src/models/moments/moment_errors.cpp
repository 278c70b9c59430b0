#include "models/moments/moment_errors.hpp"

#include <map>

#include "data/censoring/survival.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise::detail {
namespace {

/// The first three powers of a + b z.
Vector<3> shifted_powers(const Vector<7>& m, double a, double b) {
  return {a + b * m[1], a * a + b * (2 * a * m[1] + b * m[2]),
          a * a * a + b * (3 * a * a * m[1] + b * (3 * a * m[2] + b * m[3]))};
}

/// The means of the products of the first three powers.
Matrix<3> products_of(const Vector<7>& m) {
  return (Matrix<3>() << m[2], m[3], m[4], m[3], m[4], m[5], m[4], m[5], m[6]).finished();
}

/// The derivatives of the first three moments within a range, which stays where it is.
Matrix<3> slopes_within(double skew, double low, double high) {
  constexpr double kStep = 1e-4;
  Matrix<3> slopes;
  for (int i = 0; i < 3; ++i) {
    const auto at = [&](double step) {
      const Vector<3> move = step * Vector<3>::Unit(i);
      const double scale = 1 + move[2];
      const GammaLaw law(skew + move[0]);
      return shifted_powers(
          moments_within(law, (low - move[1]) / scale, (high - move[1]) / scale).powers, move[1],
          scale);
    };
    slopes.col(i) = (at(kStep) - at(-kStep)) / (2 * kStep);
  }
  return slopes;
}

}  // namespace

// By parts, each power's integral follows from the two before it and the partial mean at the ends.
MomentsWithin moments_within(const GammaLaw& law, double low, double high) {
  const GammaLaw other = law.mirrored();
  const double depth = low > 0 ? depth_between(law.depth(low), law.depth(high))
                               : depth_between(other.depth(-high), other.depth(-low));
  MomentsWithin found{std::isnan(depth) ? 0 : std::exp(-depth), Vector<7>::Ones()};
  Vector<7>& m = found.powers;
  if (!(depth < 1e5) || high - low < 1e-4) {
    const double point = depth < 1e5 ? (low + high) / 2 : low > 0 ? low : high;
    for (int k = 1; k < m.size(); ++k) m[k] = m[k - 1] * point;
    return found;
  }
  double from = std::exp(law.log_partial_mean(low) + depth);
  double to = std::exp(law.log_partial_mean(high) + depth);
  m[1] = from - to;
  for (int k = 1; k + 1 < m.size(); ++k) {
    from = from != 0 ? from * low : 0;
    to = to != 0 ? to * high : 0;
    m[k + 1] = from - to + k * (m[k - 1] + law.skew() / 2 * m[k]);
  }
  return found;
}

// A flood that is known within two ends counts as measured, as it does in PeakFQ.
std::vector<Perception> perception_of(const Plan& plan, const Design& design,
                                      const Observations& data) {
  const SampleState& sample = plan.data();
  const double floor = design.standard(design.low_threshold);
  const auto lowest = [&](double level) { return std::max(design.standard(level), floor); };
  const double seen = sample.quiet.years.empty() ? floor : lowest(sample.quiet.level);
  const auto gauged = static_cast<double>(data.index.size() + sample.quiet.years.size());
  // A censored value stands for all the years that had its limit, whether or not they reached it.
  std::map<double, double> limits;
  double limited = 0;
  const auto survival = survival_of(sample);
  for (std::size_t rank = 0; survival && rank < sample.n; ++rank) {
    if (!survival->censored(rank)) continue;
    const double value = survival->values()[rank];
    const double years = 1 / survival->beyond(std::nextafter(value, -kInfinity));
    limits[lowest(value)] += years;
    limited += years;
  }
  std::vector<Perception> record{{std::max(gauged - limited, 0.0), seen}};
  for (const auto& [limit, years] : limits)
    record.push_back({years * std::min(gauged / limited, 1.0), seen, std::max(limit, seen)});
  for (const History& period : plan->history) {
    double measured = 0;
    double open = 0;
    for (const Flood& flood : period.floods) {
      // If every year is listed, none was chosen for its size.
      const bool known_anyway =
          flood.high < period.threshold || period.floods.size() == period.years;
      measured += known_anyway && !std::isinf(flood.high) ? 1 : 0;
      open += std::isinf(flood.high) ? 1 : 0;
    }
    const double rest = static_cast<double>(period.years) - measured;
    const double share =
        open > 0 ? open / (static_cast<double>(period.floods.size()) - measured) : 0;
    const double threshold = lowest(period.threshold);
    record[0].years += measured;
    record.push_back({rest * (1 - share), threshold});
    if (open > 0) record.push_back({rest * share, threshold, threshold});
  }
  return record;
}

// The estimate sets the sum over the years of the expected powers of z to that of the law, so its
// covariance is a sandwich. Each censored side takes something from both the bread and the meat.
MomentErrors moment_errors(const std::vector<Perception>& record, const Vector<3>& x) {
  const double skew = x[0];
  const double scale = std::exp(x[2]);
  const GammaLaw law(skew);
  const Vector<7> whole = moments_within(law, -kInfinity, kInfinity).powers;
  const auto spread = [](const Vector<7>& m) -> Matrix<3> {
    return products_of(m) - m.segment<3>(1) * m.segment<3>(1).transpose();
  };
  const Matrix<3> slopes = (Matrix<3>() << 0, 1, 0, 0, 0, 2, 1, 3, 3 * skew).finished();
  Matrix<3> bread = Matrix<3>::Zero();
  Matrix<3> meat = Matrix<3>::Zero();
  for (const Perception& group : record) {
    poll_before_pass(1000);
    bread += group.years * slopes;
    meat += group.years * spread(whole);
    for (const Interval side : {Interval{-kInfinity, (group.low - x[1]) / scale},
                                Interval{(group.high - x[1]) / scale, kInfinity}}) {
      if (!(side.low < side.high && group.years > 0)) continue;
      const MomentsWithin hidden = moments_within(law, side.low, side.high);
      if (hidden.chance > 1 - 1e-9) {  // nothing is lost but rounding error
        bread -= group.years * slopes;
        meat -= group.years * spread(whole);
      } else if (hidden.chance > 0) {
        bread -= group.years * hidden.chance * slopes_within(skew, side.low, side.high);
        meat -= group.years * hidden.chance * spread(hidden.powers);
      }
    }
  }
  const Matrix<3> inverse = Vector<3>(1, scale, 1).asDiagonal() * bread.inverse();
  const Vector<3> drawn = inverse.col(2);
  return {inverse * meat * inverse.transpose(), drawn / drawn[0], 1 / drawn[0]};
}

}  // namespace tailwise::detail
