#include "models/likelihood/confidence_sets.hpp"

#include "models/likelihood/criterion.hpp"

namespace tailwise::detail {
namespace {

using Function = std::function<double(const Coordinates&)>;

Function on_coordinates(const Optimum& optimum, const Functional& f) {
  return [&](const Coordinates& x) { return f(Law(optimum.design, x, optimum.at)); };
}

/// By central differences, scaled so that the largest slope is 1. Returns that scale.
double differentiate(const Optimum& optimum, const Function& f, const Coordinates& x, bool twice,
                     Local<kAny>& out) {
  const auto size = x.size();
  const Coordinates steps = (twice ? 2e-3 : 1e-3) * optimum.covariance.diagonal().cwiseSqrt();
  const auto along = [&](Eigen::Index i) -> Coordinates {
    return steps[i] * Coordinates::Unit(size, i);
  };
  const double centre = f(x);
  const auto bend = [&](double up, double down) { return (up - centre) + (down - centre); };
  Coordinates bends(size);
  out.gradient.resize(size);
  out.hessian.setZero(size, size);
  for (Eigen::Index i = 0; i < size; ++i) {
    const double up = f(x + along(i));
    const double down = f(x - along(i));
    out.gradient[i] = (up - down) / (2 * steps[i]);
    bends[i] = bend(up, down);
    out.hessian(i, i) = twice ? bends[i] / square(steps[i]) : 0;
    for (Eigen::Index j = 0; twice && j < i; ++j) {
      const double both = bend(f(x + along(i) + along(j)), f(x - along(i) - along(j)));
      out.hessian(i, j) = out.hessian(j, i) =
          (both - bends[i] - bends[j]) / (2 * steps[i] * steps[j]);
    }
  }
  const double scale = out.gradient.cwiseAbs().maxCoeff();
  out.gradient /= scale;
  out.hessian /= scale;
  return scale;
}

/// The move of one standard error that raises f most, and by how much it does.
struct Steepest {
  Coordinates move;
  double shift, rise;
};

Steepest steepest(const Optimum& optimum, const Functional& f, bool with_rate) {
  Local<kAny> local;
  const double scale = differentiate(optimum, on_coordinates(optimum, f), optimum.x, false, local);
  if (scale == 0) return {Coordinates::Zero(optimum.x.size()), 0, 0};
  const double variance = with_rate ? optimum.design.start_variance : 0;
  const auto shifted = [&](double by) { return f(Law(optimum.design, optimum.x, optimum.at, by)); };
  const double slope = variance > 0 ? (shifted(1e-4) - shifted(-1e-4)) / (2e-4 * scale) : 0;
  const Coordinates move = optimum.covariance.lazyProduct(local.gradient);
  const double error = std::sqrt(move.dot(local.gradient) + variance * square(slope));
  return {move / error, variance * slope / error, scale * error};
}

/// `reach` is how many standard errors the ends lie along the steepest way.
Interval along(const Optimum& optimum, const Functional& f, const Steepest& way, Interval reach,
               bool bent) {
  const double centre = f(optimum.law());
  const bool smooth = way.rise > 0 && std::isfinite(way.rise);
  Interval range{centre, centre};
  const Coordinates by_first = optimum.covariance.col(0) / std::sqrt(optimum.covariance(0, 0));
  const double z = std::min(-reach.low, reach.high);
  for (const double side : {reach.low, reach.high}) {
    const double end =
        bent && smooth
            ? f(Law(optimum.design, optimum.x + side * way.move, optimum.at, side * way.shift))
            : centre + side * way.rise;
    range = hull(range, {end, end});
    // For what is flat or infinite nearby, such as an endpoint or a shortfall.
    const double other =
        f(Law(optimum.design, optimum.x + std::copysign(z, side) * by_first, optimum.at));
    if (bent || !smooth || std::isinf(other)) range = hull(range, {other, other});
  }
  return range;
}

Interval delta(const Optimum& optimum, const Functional& f, double z, bool bent) {
  if (!optimum.covariance.allFinite()) return {kNaN, kNaN};
  return along(optimum, f, steepest(optimum, f, true), {-z, z}, bent);
}

// The standard error is measured in steps along the steepest way, so that it does not matter how
// the quantity is expressed, and is taken to be linear in the coordinates. As far as it varies with
// the quantity it shifts the ends. The rest of its variance gives Student's degrees of freedom.
Interval by_score(const Optimum& optimum, const CovarianceAt& covariance, const Functional& f,
                  double z) {
  constexpr double kStep = 0.2;
  // Cohn's limits: an end moves by a factor of 2 at most, and there are at least 5 degrees.
  constexpr double kMostFactor = 2;
  constexpr double kLeastFreedom = 5;
  if (!optimum.covariance.allFinite()) return {kNaN, kNaN};
  const Steepest way = steepest(optimum, f, false);
  const Matrix<kAny> root = cholesky_root(optimum.covariance);
  Coordinates slopes = Coordinates::Zero(root.cols());
  Optimum moved = optimum;
  for (int i = 0; way.rise > 0 && std::isfinite(way.rise) && i < root.cols(); ++i) {
    moved.x = optimum.x + kStep * root.col(i);
    moved.covariance = covariance(moved.design, moved.x);
    const Coordinates own = steepest(moved, f, false).move;
    const double slope = -std::log(way.move.dot(cholesky_solve(moved.covariance, own))) / kStep;
    if (std::isfinite(slope)) slopes[i] = slope;
  }
  const double growth = slopes.isZero() ? 0 : slopes.dot(lu_solve(root, way.move));
  const double per_freedom =
      std::min(2 * (slopes.squaredNorm() - square(growth)), 1 / kLeastFreedom);
  // Fisher's expansion of Student's quantile.
  const double t =
      z * (1 + per_freedom * ((z * z + 1) / 4 + per_freedom * (z * z * (5 * z * z + 16) + 3) / 96));
  const auto reach = [&](double side) {
    return side / std::clamp(1 - growth * side, 1 / kMostFactor, kMostFactor);
  };
  return along(optimum, f, way, {reach(-t), reach(t)}, true);
}

// An end is a root of two conditions: the likelihood has fallen by z^2 / 2, and its gradient is
// parallel to the quantity's (Venzon and Moolgavkar, 1988). Newton's method follows that root out
// from the estimate, in steps that are halved where it fails.
class ProfileSet {
 public:
  ProfileSet(Optimum optimum, Observations data, double z)
      : optimum_(std::move(optimum)),
        data_(std::move(data)),
        of_values_(optimum_.design, data_),
        z_(z) {
    if (const int more = optimum_.design.rate_size(); more > 0)
      rate_precision_ = inverse_of(optimum_.covariance.bottomRightCorner(more, more));
    criterion(optimum_.x, least_);
  }

  Interval of(const Functional& f) const {
    const Coordinates move = steepest(optimum_, f, false).move;
    return {end(f, move, -1), end(f, move, 1)};
  }

 private:
  struct Reached {
    Coordinates x;
    bool whole;
  };

  /// The rate's part of the likelihood is taken to be normal.
  bool criterion(const Coordinates& x, Local<kAny>& out) const {
    if (!of_values_(x, out)) return false;
    const Eigen::Index more = rate_precision_.rows();
    if (more == 0) return true;
    const Coordinates away = (x - optimum_.x).tail(more);
    out.gradient.conservativeResize(x.size());
    out.gradient.tail(more) = rate_precision_.lazyProduct(away);
    Matrix<kAny> hessian = Matrix<kAny>::Zero(x.size(), x.size());
    hessian.topLeftCorner(x.size() - more, x.size() - more) = out.hessian;
    hessian.bottomRightCorner(more, more) = rate_precision_;
    out.hessian = hessian;
    out.value += away.dot(out.gradient.tail(more)) / 2;
    return true;
  }

  bool settle(const Function& f, double side, double radius, Coordinates& x) const {
    const auto size = x.size();
    Local<kAny> loss;
    Local<kAny> own;
    if (!criterion(x, loss)) return false;
    for (int round = 0; round < 15; ++round) {
      differentiate(optimum_, f, x, true, own);
      if (!own.finite() || !loss.finite()) return false;
      const Coordinates towards = optimum_.covariance.lazyProduct(own.gradient);
      const double multiplier = towards.dot(loss.gradient) / towards.dot(own.gradient);
      Matrix<kAny> system(size + 1, size + 1);
      system << loss.hessian - multiplier * own.hessian, -own.gradient, loss.gradient.transpose(),
          0;
      Coordinates missed(size + 1);
      missed << multiplier * own.gradient - loss.gradient,
          least_.value + square(radius) / 2 - loss.value;
      Coordinates step = lu_solve(system, missed).head(size);
      const double length = std::sqrt(step.dot(least_.hessian.lazyProduct(step)));
      if (!std::isfinite(length)) return false;
      if (length < (radius < z_ ? 1e-2 : 1e-5)) {
        if (radius == z_) x += step;
        return side * multiplier > 0;
      }
      step /= std::max(length, 1.0);
      for (int tries = 0; !criterion(x + step, loss); ++tries, step /= 2) {
        if (tries == 10) return false;
      }
      x += step;
    }
    return false;
  }

  Reached follow(const Function& f, const Coordinates& move, double side) const {
    Coordinates x = optimum_.x;
    Coordinates slope = side * move;
    double radius = 0;
    double stride = 0.7;
    for (int tries = 0; tries < 200 && radius < z_ && stride > 1e-3 && slope.norm() > 0; ++tries) {
      const double next = std::min(radius + stride, z_);
      Coordinates trial = x + (next - radius) * slope;
      if (settle(f, side, next, trial)) {
        slope = (trial - x) / (next - radius);
        x = trial;
        radius = next;
        stride = std::min(1.5 * stride, 0.7);
      } else {
        stride /= 2;
      }
    }
    return {x, radius == z_};
  }

  double end(const Functional& functional, const Coordinates& move, double side) const {
    const Function f = on_coordinates(optimum_, functional);
    const Reached reached = follow(f, move, side);
    double best = side * f(reached.x);
    if (reached.whole) return side * best;
    // The likelihood of a few values may never fall so far as gamma grows.
    const Design& design = optimum_.design;
    if (design.gamma_of(reached.x) > design.gamma_of(optimum_.x) + 1) return side * kInfinity;
    // Else the quantity is flat or infinite on the way, or gamma has reached -1.
    const Function first = [](const Coordinates& x) { return x[0]; };
    const Coordinates by_first = optimum_.covariance.col(0) / std::sqrt(optimum_.covariance(0, 0));
    for (const double way : {-1.0, 1.0}) {
      Coordinates x = follow(first, by_first, way).x;
      best = std::fmax(best, side * f(x));
      if (settle(f, side, z_, x)) best = std::fmax(best, side * f(x));
    }
    if (design.gamma_of(reached.x) < -0.7) {
      const Interval rough = delta(optimum_, functional, z_, true);
      best = std::fmax(best, side > 0 ? rough.high : -rough.low);
    }
    return side * best;
  }

  Optimum optimum_;
  Observations data_;
  Criterion of_values_;
  Eigen::MatrixXd rate_precision_;
  Local<kAny> least_;
  double z_;
};

}  // namespace

double standard_error(const Optimum& optimum, const Functional& f) {
  return steepest(optimum, f, true).rise;
}

Coordinates gradient_in_errors(const Optimum& optimum, const Functional& f) {
  return cholesky_solve(optimum.covariance, steepest(optimum, f, false).move);
}

ConfidenceSet delta_set(Optimum optimum, double z, bool bent) {
  return {[optimum = std::move(optimum), z, bent](const Functional& f) {
    return delta(optimum, f, z, bent);
  }};
}

ConfidenceSet score_set(Optimum optimum, CovarianceAt covariance, double z) {
  return {[optimum = std::move(optimum), covariance = std::move(covariance),
           z](const Functional& f) { return by_score(optimum, covariance, f, z); }};
}

ConfidenceSet profile_set(Optimum optimum, Observations data, double z) {
  const auto profile = std::make_shared<const ProfileSet>(std::move(optimum), std::move(data), z);
  return {[profile](const Functional& f) { return profile->of(f); }};
}

}  // namespace tailwise::detail
