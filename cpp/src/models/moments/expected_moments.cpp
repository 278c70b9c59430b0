// The expected moments algorithm (Cohn, Lane and Baier, 1997; Bulletin 17C, appendix 7). Each range
// is replaced by the moments of the current law within it, the mean, variance and skew of all the
// years are taken, and that is repeated until nothing changes.
#include <map>

#include "models/moments/moment_errors.hpp"
#include "models/moments/moments.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise::detail {
namespace {

/// The observations as the algorithm sees them.
struct Record {
  /// Of the exact values: their number, and their mean with the sums of two powers about it.
  double exact = 0, mean = 0, squares = 0, cubes = 0;
  double years = 0;
  /// How many years lie in each range.
  std::map<std::pair<double, double>, double> ranges;

  explicit Record(const Observations& data) {
    const auto weight = [&](std::size_t i) { return data.weight.empty() ? 1 : data.weight[i]; };
    for (std::size_t i = 0; i < data.y.size(); ++i) {
      exact += weight(i);
      mean += weight(i) * data.y[i];
    }
    mean /= exact;
    for (std::size_t i = 0; i < data.y.size(); ++i) {
      const double away = data.y[i] - mean;
      squares += weight(i) * away * away;
      cubes += weight(i) * away * away * away;
    }
    years = exact;
    for (const Range& range : data.ranges) {
      ranges[{range.low, range.high}] += range.count;
      years += range.count;
    }
  }
};

class ExpectedMoments final : public MomentEstimator {
 public:
  ExpectedMoments(const Plan& plan, const Design& design, const Observations& data,
                  double regional_years)
      : perception_(perception_of(plan, design, data)),
        regional_(plan.law().regional_skew),
        regional_years_(regional_years),
        least_skew_(design.logarithm.side > 0 ? kLeastSkew : -kInfinity) {}

  const std::vector<Perception>& perception() const { return perception_; }

  std::optional<Coordinates> estimate(const Design& /*design*/,
                                      const Observations& data) const override {
    constexpr int kMostRepetitions = 20'000;
    const Record record(data);
    Vector<3> x(0, record.mean, std::log(record.squares / record.exact) / 2);
    if (!(record.exact > 2) || !x.allFinite()) return std::nullopt;
    if (!std::isfinite(record.cubes)) return std::nullopt;
    if (record.ranges.empty()) return Coordinates(next(record, x));
    if (std::optional<Coordinates> quick = by_long_steps(record, x)) return quick;
    for (int round = 0; round < kMostRepetitions && x.allFinite(); ++round) {
      const Vector<3> change = next(record, x) - x;
      x += change;
      if (change.norm() * record.years < 1e-9 * record.exact) return Coordinates(x);
    }
    return std::nullopt;
  }

  Matrix<kAny> covariance(const Design& /*design*/, const Coordinates& x) const override {
    const MomentErrors own = moment_errors(perception_, x);
    if (!regional_ || regional_years_ == 0) return own.covariance;
    const double share = 1 / (1 + own.years_of_skew / regional_years_);
    Matrix<3> kept = Matrix<3>::Identity();
    kept.col(0) -= share * own.with_skew;
    // A skew that is held fixed keeps a trace of variance, so that there is an inverse.
    return kept * own.covariance * kept.transpose() + square(share) *
                                                          std::max(regional_->mse, 1e-12) *
                                                          own.with_skew * own.with_skew.transpose();
  }

 private:
  /// The repetition is slow where most years are censored. So each step solves for where so many
  /// repetitions would lead, and that number grows until the steps are Newton's. It can fail at the
  /// lower limit of the skew.
  std::optional<Coordinates> by_long_steps(const Record& record, Vector<3> x) const {
    double repetitions = 2;
    Vector<3> before = Vector<3>::Zero();
    for (int round = 0; round < 500 && std::abs(x[0]) < 50; ++round) {
      const Vector<3> units(1, std::exp(x[2]), 1);
      const auto change = [&](const Vector<3>& at) -> Vector<3> {
        return (next(record, at) - at).cwiseQuotient(units);
      };
      const Vector<3> here = change(x);
      Matrix<3> system = Matrix<3>::Identity() / repetitions;
      for (int i = 0; i < 3; ++i)
        system.col(i) -= (change(x + 1e-6 * units[i] * Vector<3>::Unit(i)) - here) / 1e-6;
      const Vector<3> step = system.inverse() * here;
      const double length = step.cwiseAbs().maxCoeff();
      if (!here.allFinite()) break;
      if (repetitions > 1 && !(length < 0.5 && system.determinant() > 0)) {
        repetitions /= 4;
        continue;
      }
      x += (repetitions > 1 ? step : here).cwiseProduct(units);
      x[0] = std::max(x[0], least_skew_);
      if (length < 1e-8 && repetitions > record.years / record.exact) return Coordinates(x);
      // A step back over the last one has crossed a kink, where a range meets the law's end.
      const bool swings = step.dot(before) < -0.7 * before.squaredNorm();
      repetitions = swings ? repetitions / 4 : std::min(4 * std::max(repetitions, 0.5), 1e15);
      before = step;
    }
    return std::nullopt;
  }

  /// One repetition. The factors that remove bias count the exact values, and multiply only their
  /// sums. The regional skew enters as so many years more (equation 7-10).
  Vector<3> next(const Record& record, const Vector<3>& x) const {
    poll_before_pass(100 * record.ranges.size());
    const double scale = std::exp(x[2]);
    const GammaLaw law(x[0]);
    Vector<4> sums = Vector<4>::Zero();  // of the powers of z
    for (const auto& [ends, count] : record.ranges) {
      sums += count * moments_within(law, (ends.first - x[1]) / scale, (ends.second - x[1]) / scale)
                          .powers.head<4>();
    }
    const double n = record.exact;
    const double gap = (record.mean - x[1]) / scale;
    const double mean = (n * gap + sums[1]) / record.years;
    const double d = gap - mean;
    const double squares = record.squares / square(scale);
    const double second =
        n / (n - 1) * (squares + n * d * d) + sums[2] - mean * (2 * sums[1] - mean * sums[0]);
    const double third =
        n * n / ((n - 1) * (n - 2)) *
            (record.cubes / (scale * square(scale)) + d * (3 * squares + n * d * d)) +
        sums[3] - mean * (3 * sums[2] - mean * (3 * sums[1] - mean * sums[0]));
    const double variance = second / record.years;
    double skew = third / record.years / (variance * std::sqrt(variance));
    if (regional_ && regional_years_ > 0)
      skew += (regional_->skew - skew) / (1 + record.years / regional_years_);
    return {std::max(skew, least_skew_), x[1] + scale * mean, x[2] + std::log(variance) / 2};
  }

  std::vector<Perception> perception_;
  std::optional<RegionalSkew> regional_;
  double regional_years_;
  double least_skew_;
};

/// Bulletin 17B's mean squared error of the skew of so many exact values.
double skew_mse(double count, double skew) {
  const double size = std::abs(skew);
  const double a = size <= 0.9 ? 0.08 * size - 0.33 : 0.3 * size - 0.52;
  return std::pow(10, a) * std::pow(count / 10, -(size <= 1.5 ? 0.94 - 0.26 * size : 0.55));
}

}  // namespace

// These are the rules of PeakFQ 8, so that a study gets the numbers that its reviewer will.
SkewWeight skew_weight(const Plan& plan, const Design& design, const Observations& data) {
  constexpr double kLongestTabled = 150;
  constexpr double kNearlyNormal = 0.04;
  const LawSettings& settings = plan.law();
  if (!settings.regional_skew) return {};
  const ExpectedMoments alone(plan, design, data, 0);
  const std::optional<Coordinates> x = alone.estimate(design, data);
  if (!x) return {kNaN};
  const double skew = (*x)[0];
  const double years = Record(data).years;
  const MomentErrors own = moment_errors(alone.perception(), *x);
  // The large-sample variance, scaled to agree with the formula where every value is exact. It
  // takes the thresholds for fixed, so it is not used where the test chose one.
  const double tabled = std::min(years, kLongestTabled);
  const bool tested = settings.low_outliers.source == LowOutliers::Source::mgbt &&
                      design.low_threshold > -kInfinity;
  const double mse = tested ? skew_mse(years, skew)
                            : skew_mse(tabled, skew) * own.covariance(0, 0) /
                                  moment_errors({{tabled}}, *x).covariance(0, 0);
  const double counted = std::abs(skew) < kNearlyNormal ? years : own.years_of_skew;
  return {counted * mse / settings.regional_skew->mse, skew, mse};
}

MomentEstimatorPtr expected_moments(const Plan& plan, const Design& design,
                                    const Observations& data, double regional_years) {
  return std::make_shared<ExpectedMoments>(plan, design, data, regional_years);
}

}  // namespace tailwise::detail
