// One series of a pool: its likelihood for the others, and its fit under their prior.
#include <algorithm>

#include "adapters/pooled/pool.hpp"
#include "data/calendar/calendar.hpp"
#include "models/kinds.hpp"
#include "models/likelihood/criterion.hpp"
#include "models/parametric/parametric.hpp"
#include "models/pilot/pilot.hpp"

namespace tailwise::detail {
namespace {

/// It only has to find the shapes that are worth a look, and to keep ties from spoiling them.
constexpr Prior kFinding{0.15, 1 / (0.3 * 0.3), 0.05};
/// The last Newton step may be this long. It is allowed for, and its square hardly counts.
constexpr double kRoughly = 2e-2;
/// Nearer to -1 the likelihood is no smooth function of the location and the scale.
constexpr double kLeastShape = -0.85;
/// What the log likelihood is taken to fall by in a step, where there is no optimum.
constexpr double kFallWithout = 10;
/// A record is compared with the others in at most about this many stretches.
constexpr double kMostStretches = 256;

/// Undated series are taken to run side by side if they have one length, unless they are sorted.
InfluenceSeries influence_series(const Plan& plan, const Setup& setup,
                                 const Eigen::MatrixX2d& influence) {
  const SampleState& sample = plan.data();
  const std::vector<double>& y = setup.data.y;
  const std::vector<std::size_t>& index = setup.data.index;
  const bool dated = sample.period.lasts();
  const bool yearly = !sample.years.empty() || (dated && setup.design.has_location() &&
                                                plan->sample.per_year().value_or(2) < 1.5);
  const auto end = y.begin() + static_cast<std::ptrdiff_t>(index.size());
  if (!yearly && !dated &&
      (std::is_sorted(y.begin(), end) || std::is_sorted(y.begin(), end, std::greater<>())))
    return {};
  const double span =
      dated ? sample.period.last - sample.period.first : static_cast<double>(sample.seen());
  const int exponent = yearly ? 0 : static_cast<int>(std::ceil(std::log2(span / kMostStretches)));
  InfluenceSeries moves{yearly  ? -2
                        : dated ? -1
                                : static_cast<long long>(sample.seen()),
                        dated ? exponent : std::max(exponent, 0)};
  const double per_stretch = std::ldexp(1.0, -static_cast<int>(moves.exponent));
  const auto stretch_of = [&](std::size_t row) {
    if (yearly) return sample.years.empty() ? year_of(sample.local(row), 1) : sample.years[row];
    const double time = dated ? sample.times[row] : static_cast<double>(sample.position(row));
    return static_cast<long long>(std::floor(time * per_stretch));
  };
  const auto own = influence.topRows(static_cast<Eigen::Index>(index.size()));
  const Eigen::RowVector2d mean = own.colwise().mean();
  moves.at.reserve(index.size());
  for (std::size_t i = 0; i < index.size(); ++i) {
    const Eigen::RowVector2d move = own.row(static_cast<Eigen::Index>(i)) - mean;
    moves.at.push_back({stretch_of(index[i]), {move[0], move[1]}});
  }
  return moves;
}

/// Fills in one of the site's shapes, by Laplace's method. `x` is a guess of the other coordinates,
/// and becomes their optimum. False if there is none.
bool look_at(const Design& fixed, const Observations& data, std::size_t slot, Coordinates& x,
             SiteLikelihood& likelihood) {
  const Criterion criterion(fixed, data);
  Solution<kAny> found = criterion.optimum_from(x, kRoughly);
  if (found.status != Status::ok) found = criterion.optimum();
  if (found.status != Status::ok) return false;
  x = found.x;
  const Matrix<kAny> covariance = inverse_of(found.local.hessian);
  const Coordinates& slope = found.local.gradient;
  const double determinant =
      x.size() == 2 ? Matrix<2>(covariance).determinant() : lu_determinant(covariance);
  likelihood.log_likelihood[slot] =
      (slope.dot(covariance.lazyProduct(slope)) + std::log(determinant)) / 2 - found.local.value;
  const int location = std::max(fixed.intercepts()[1], 0);
  const int scale = fixed.scale_at();
  // The best log scale falls short of the true one by about this, as a normal sample's does.
  const double bias =
      (fixed.size() - 0.5) * covariance(scale, scale) * (fixed.has_location() ? 1 : 0.7);
  for (std::size_t j = 0; j < 2; ++j) {
    const Dispersion own = dispersion_of(fixed, x, j == 1);
    likelihood.dispersion[j][slot] = own.value + bias;
    if (slot != kSiteShapes / 2) continue;
    likelihood.size = own.size;
    likelihood.variance[j] = square(own.first[0]) * covariance(location, location) +
                             2 * own.first[0] * own.first[1] * covariance(location, scale) +
                             square(own.first[1]) * covariance(scale, scale);
  }
  return true;
}

/// Works outwards from the middle shape, at which the coordinates are about `x`. They move by
/// `along` in a step.
void trace(const Plan& plan, Design fixed, const Observations& data, Coordinates x,
           const Coordinates& along, SiteLikelihood& likelihood) {
  constexpr std::size_t kMiddle = kSiteShapes / 2;
  fixed.gamma = likelihood.middle();
  if (!look_at(fixed, data, kMiddle, x, likelihood)) refuse_estimate(plan, Status::no_optimum);
  for (const double side : {-1.0, 1.0}) {
    Coordinates here = x;
    Coordinates move = side * along;
    for (std::size_t i = 1, before = kMiddle; i <= kMiddle; ++i) {
      const std::size_t slot = side < 0 ? kMiddle - i : kMiddle + i;
      fixed.gamma = likelihood.first + likelihood.step * static_cast<double>(slot);
      Coordinates next = here + move;
      if (likelihood.step > 0 && look_at(fixed, data, slot, next, likelihood)) {
        move = next - here;
        here = next;
      } else {
        likelihood.log_likelihood[slot] = likelihood.log_likelihood[before] - kFallWithout;
        for (SiteLikelihood::Curve& curve : likelihood.dispersion) curve[slot] = curve[before];
      }
      before = slot;
    }
  }
}

/// A law of excesses uses the k that its own fit would. The explanation is empty if it was given.
Fitted with_own_k(const Plan& plan, const Execution& execution) {
  if (plan.is(Kind::laws) || plan.has(Feature::given_k)) return {plan};
  const Fitted alone = fit_named(plan, execution);
  return {plan.at(alone.model->k()), nullptr, alone.explanation};
}

}  // namespace

Fitted fit_in_pool(const Plan& plan, PooledPrior prior, const Execution& execution,
                   const Tuning& tuning) {
  // A pool averages away the variance of its series' own choices of k, but not their bias. To hold
  // each series' pilot would undo the gain, so intervals are widened by this. It was set on
  // Student's law and the normal, and bench/models/own_k.py measures the result.
  constexpr double kWideningForBias = 1.3;
  const Fitted own = prior.pooled() ? with_own_k(plan, execution) : Fitted{plan};
  if (!own.explanation.empty() && !plan.has(Feature::rule)) prior.widening = kWideningForBias;
  const Plan pooled = own.plan.with(
      [&](Job& job) { job.pooled_prior = std::make_shared<const PooledPrior>(prior); });
  Fitted fitted = fit_model(pooled, execution, tuning);
  fitted.explanation = sentences({own.explanation, fitted.explanation});
  return fitted;
}

void add_site(const Plan& given, const Execution& execution, RegionalData& regional) {
  const Plan plan = with_own_k(given, execution).plan;
  Setup setup = setup_of(plan);
  const PreliminaryFit first = preliminary_of(plan, setup);
  Design& design = setup.design;
  design.prior = scaled(kFinding, design, first);
  // Suspects count in full. Most are real, and without them the pool would find too short a tail.
  const Observations data = first.screened.applied_to(setup.data, 1);
  const Solution<kAny> found = solve_under_prior(plan, design, data, first.start, kRoughly);
  const Eigen::MatrixXd covariance = inverse_of(found.local.hessian);

  SiteLikelihood own{static_cast<double>(data.index.size()) - design.size(),
                     design.gamma_of(found.x)};
  const Eigen::Index others = design.size() - design.location_at();
  Coordinates along = Coordinates::Zero(others);
  Eigen::MatrixX2d moved = Eigen::MatrixX2d::Zero(design.size(), 2);
  moved.col(1) = covariance.col(design.scale_at());
  if (!design.gamma) {
    // A short tail seems surer of its shape than it is.
    own.step = kSiteStep *
               std::min(std::max(std::sqrt(covariance(0, 0)), 0.4 / std::sqrt(own.count)), 0.25);
    own.first = std::max(own.first - own.step * (kSiteShapes - 1) / 2, kLeastShape);
    along = covariance.col(0).tail(others) / covariance(0, 0) * own.step;
    moved.col(0) = covariance.col(0);
  }
  trace(plan, design, data, found.x.tail(others), along, own);
  regional.add(own, influence_series(plan, setup,
                                     Criterion(design, data).scores(found.x).lazyProduct(moved)));
}

}  // namespace tailwise::detail
