// What a GEV or GPD series lends to a pool.
#include <algorithm>

#include "data/calendar/dates.hpp"
#include "models/likelihood/criterion.hpp"
#include "models/likelihood/prior.hpp"
#include "models/parametric/under_prior.hpp"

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
Moves moves_of(const Request& request, const Setup& setup, const Eigen::MatrixX2d& influence) {
  const SampleState& sample = request.data();
  const std::vector<double>& y = setup.data.y;
  const std::vector<std::size_t>& index = setup.data.index;
  const bool dated = sample.period.lasts();
  const bool yearly = !sample.years.empty() ||
                      (dated && setup.design.maxima && request.sample.per_year().value_or(2) < 1.5);
  const auto end = y.begin() + static_cast<std::ptrdiff_t>(index.size());
  if (!yearly && !dated &&
      (std::is_sorted(y.begin(), end) || std::is_sorted(y.begin(), end, std::greater<>())))
    return {};
  const double span =
      dated ? sample.period.last - sample.period.first : static_cast<double>(sample.seen());
  const int exponent = yearly ? 0 : static_cast<int>(std::ceil(std::log2(span / kMostStretches)));
  Moves moves{yearly  ? -2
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

/// Fills in one shape of the offer, by Laplace's method. `x` is a guess of the other coordinates,
/// and becomes their optimum. False if there is none.
bool look_at(const Design& fixed, const Observations& data, std::size_t place, Coordinates& x,
             Offer& offer) {
  const Criterion criterion(fixed, data);
  Solution<kAny> found = criterion.optimum_from(x, kRoughly);
  if (found.status != Status::ok) found = criterion.optimum();
  if (found.status != Status::ok) return false;
  x = found.x;
  const Matrix<kAny> covariance = inverse_of(found.local.hessian);
  const Coordinates& slope = found.local.gradient;
  const double determinant =
      x.size() == 2 ? Matrix<2>(covariance).determinant() : covariance.determinant();
  offer.log_likelihood[place] =
      (slope.dot(covariance.lazyProduct(slope)) + std::log(determinant)) / 2 - found.local.value;
  const int location = std::max(fixed.intercepts()[1], 0);
  const int scale = fixed.scale_at();
  // The best log scale falls short of the true one by about this, as a normal sample's does.
  const double bias = (fixed.size() - 0.5) * covariance(scale, scale) * (fixed.maxima ? 1 : 0.7);
  for (std::size_t j = 0; j < 2; ++j) {
    const Dispersion own = dispersion_of(fixed, x, j == 1);
    offer.dispersion[j][place] = own.value + bias;
    if (place != kOfferedShapes / 2) continue;
    offer.size = own.size;
    offer.variance[j] = square(own.first[0]) * covariance(location, location) +
                        2 * own.first[0] * own.first[1] * covariance(location, scale) +
                        square(own.first[1]) * covariance(scale, scale);
  }
  return true;
}

/// Works outwards from the middle shape, at which the coordinates are about `x`. They move by
/// `along` in a step.
void trace(Design fixed, const Observations& data, Coordinates x, const Coordinates& along,
           Offer& offer) {
  constexpr std::size_t kMiddle = kOfferedShapes / 2;
  fixed.gamma = offer.middle();
  if (!look_at(fixed, data, kMiddle, x, offer)) refuse_estimate(fixed, Status::no_optimum, false);
  for (const double side : {-1.0, 1.0}) {
    Coordinates here = x;
    Coordinates move = side * along;
    for (std::size_t i = 1, before = kMiddle; i <= kMiddle; ++i) {
      const std::size_t place = side < 0 ? kMiddle - i : kMiddle + i;
      fixed.gamma = offer.first + offer.step * static_cast<double>(place);
      Coordinates next = here + move;
      if (offer.step > 0 && look_at(fixed, data, place, next, offer)) {
        move = next - here;
        here = next;
      } else {
        offer.log_likelihood[place] = offer.log_likelihood[before] - kFallWithout;
        for (Offer::Curve& curve : offer.dispersion) curve[place] = curve[before];
      }
      before = place;
    }
  }
}

}  // namespace

void offer(const Request& request, Lent& lent) {
  Setup setup = setup_of(request);
  const Survey first = survey_of(request, setup);
  Design& design = setup.design;
  design.prior = scaled(kFinding, design, first);
  // Suspects count in full. Most are real, and without them the pool would find too short a tail.
  const Observations data = first.wrong.applied_to(setup.data, 1);
  const Solution<kAny> found = solve_under_prior(design, data, first.start, kRoughly);
  const Eigen::MatrixXd covariance = inverse_of(found.local.hessian);

  Offer own{static_cast<double>(data.index.size()) - design.size(), design.gamma_of(found.x)};
  const Eigen::Index others = design.size() - design.location_at();
  Coordinates along = Coordinates::Zero(others);
  Eigen::MatrixX2d moved = Eigen::MatrixX2d::Zero(design.size(), 2);
  moved.col(1) = covariance.col(design.scale_at());
  if (!design.gamma) {
    // A short tail seems surer of its shape than it is.
    own.step = kOfferedStep *
               std::min(std::max(std::sqrt(covariance(0, 0)), 0.4 / std::sqrt(own.count)), 0.25);
    own.first = std::max(own.first - own.step * (kOfferedShapes - 1) / 2, kLeastShape);
    along = covariance.col(0).tail(others) / covariance(0, 0) * own.step;
    moved.col(0) = covariance.col(0);
  }
  trace(design, data, found.x.tail(others), along, own);
  lent.add(own,
           moves_of(request, setup, Criterion(design, data).scores(found.x).lazyProduct(moved)));
}

}  // namespace tailwise::detail
