// The method of L-moments (Hosking, 1990).
#include "models/moments/moments.hpp"

namespace tailwise::detail {
namespace {

Vector<3> coordinates_of(const Design& design, const Vector<3>& moments) {
  const LawParameters law =
      design.family->with_lmoments({moments[0], moments[1], moments[2]}, design.gamma);
  return {law.shape, law.location, std::log(law.scale)};
}

/// Those of the standard law with this shape, by the secant method on its L-skewness. A fixed
/// shape has no use for the third.
Vector<3> standard_lmoments(const Design& design, double shape) {
  const auto law = [&](double t) { return coordinates_of(design, {0, 1, std::tanh(t)}); };
  double t = 0.1;
  double before = 0;
  double missed = law(before)[0] - shape;
  for (int round = 0; !design.gamma && round < 50 && std::abs(t - before) > 1e-7; ++round) {
    const double now = law(t)[0] - shape;
    const double step = now * (t - before) / (now - missed);
    before = t;
    missed = now;
    t -= std::clamp(step, -0.5, 0.5);
  }
  const Vector<3> unit = law(t);
  return Vector<3>(-unit[1], 1, std::tanh(t)) * std::exp(-unit[2]);
}

/// Of the L-moments of one value. Each one's influence at a value is the integral, up to it, of a
/// Legendre polynomial in the distribution function. It is taken only as far as a sample of `count`
/// reaches, so that it is finite for any tail.
Matrix<3> influence_covariance(const Family& family, double shape, double count) {
  // So many values lie further out. It was set on the coverage of heavy tails from 25 values, in
  // bench/models/laws.py: further widens the intervals, and nearer leaves them short.
  constexpr double kReach = 0.03;
  constexpr int kSteps = 14;  // on each side of the median
  const double step = normal_isf(kReach / count) / kSteps;
  Vector<3> influence = Vector<3>::Zero();
  Vector<3> mean = Vector<3>::Zero();
  Matrix<3> squares = Matrix<3>::Zero();
  double before = 0;
  double total = 0;
  for (int i = -kSteps; i <= kSteps; ++i) {
    const double level = family.level(shape, normal_depth(i * step));
    const double u = normal_sf((0.5 - i) * step);
    if (i > -kSteps) influence += (level - before) * Vector<3>(1, 2 * u - 1, 6 * u * (u - 1) + 1);
    before = level;
    const double weight = std::abs(i) == kSteps
                              ? normal_sf((kSteps - 0.5) * step)
                              : step * std::exp(-square(i * step) / 2 - kLogRootTwoPi);
    total += weight;
    mean += weight * influence;
    squares += weight * influence * influence.transpose();
  }
  mean /= total;
  return squares / total - mean * mean.transpose();
}

class ByLMoments final : public MomentEstimator {
 public:
  explicit ByLMoments(std::size_t count) : count_(static_cast<double>(count)) {}

  std::optional<Coordinates> estimate(const Design& design,
                                      const Observations& data) const override {
    std::vector<double> sorted = data.y;
    kernels().sort(sorted.data(), sorted.size(), 0, sorted.size());
    const LMoments own = lmoments(sorted.data(), sorted.size());
    const Vector<3> x = coordinates_of(design, {own[0], own[1], own[2]});
    if (!x.allFinite()) return std::nullopt;
    return x.tail(design.size());
  }

  Matrix<kAny> covariance(const Design& design, const Coordinates& x) const override {
    const double shape = design.gamma_of(x);
    const Vector<3> moments = standard_lmoments(design, shape);
    const double step = 1e-4 * (moments[1] - std::abs(moments[2]));
    Matrix<3> slopes;
    for (int i = 0; i < 3; ++i) {
      const Vector<3> way = step * Vector<3>::Unit(i);
      slopes.col(i) =
          (coordinates_of(design, moments + way) - coordinates_of(design, moments - way)) /
          (2 * step);
    }
    slopes.row(1) *= std::exp(x[design.scale_at()]);
    const Matrix<3> all = slopes * influence_covariance(*design.family, shape, count_) *
                          slopes.transpose() / (count_ - design.size() + 1);
    return all.bottomRightCorner(design.size(), design.size());
  }

 private:
  double count_;
};

}  // namespace

MomentEstimatorPtr lmoment_estimator(std::size_t count) {
  return std::make_shared<ByLMoments>(count);
}

}  // namespace tailwise::detail
