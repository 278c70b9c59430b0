// The terms that a prior adds to minus the log likelihood.
#include "models/likelihood/design.hpp"

namespace tailwise::detail {
namespace {

void add_regional(const Design& design, const Coordinates& x, Local<kAny>& out) {
  const Prior& prior = *design.prior;  // NOLINT(*-optional-access): the caller looked
  const Dispersion own = dispersion_of(design, x, prior.relative);
  const auto& [a, b, c] = prior.regional.precision;
  const Matrix<2> precision = (Matrix<2>() << a, b, b, c).finished();
  const Vector<2> away(design.gamma_of(x) - prior.regional.centre[0],
                       own.value - prior.regional.centre[1]);
  const Vector<2> force = precision * away;
  Eigen::Matrix<double, 2, 3> moves;
  moves << 1, 0, 0, 0, own.first[0], own.first[1];
  const Vector<3> gradient = moves.transpose() * force;
  Matrix<3> hessian = moves.transpose() * precision * moves;
  hessian.bottomRightCorner<2, 2>() += force[1] * own.second;
  out.value += away.dot(force) / 2;
  const Eigen::Vector3i at = design.intercepts();
  for (int i = 0; i < 3; ++i) {
    if (at[i] < 0) continue;
    out.gradient[at[i]] += gradient[i];
    for (int j = 0; j < 3; ++j) {
      if (at[j] >= 0) out.hessian(at[i], at[j]) += hessian(i, j);
    }
  }
}

}  // namespace

Dispersion dispersion_of(const Design& design, const Coordinates& x, bool relative) {
  const double log_scale = x[design.scale_at()];
  const double scale = std::exp(log_scale);
  const double above = design.family->usual * scale;
  const double size =
      design.centre / design.unit + (design.has_location() ? x[design.location_at()] : 0) + above;
  if (!relative)
    return {log_scale + std::log(design.unit), {0, 1}, Matrix<2>::Zero(), size / scale};
  const Vector<2> growth = Vector<2>(design.has_location() ? 1 : 0, above) / size;
  Matrix<2> second = growth * growth.transpose();
  second(1, 1) -= growth[1];
  return {log_scale - std::log(std::abs(size)), Vector<2>(0, 1) - growth, second, size / scale};
}

void add_prior(const Design& design, const Coordinates& x, Local<kAny>& out) {
  if (!design.prior) return;
  const Prior& prior = *design.prior;
  if (!design.gamma) {
    const double away = x[0] - prior.shape;
    out.value += prior.precision * square(away) / 2;
    out.gradient[0] += prior.precision * away;
    out.hessian(0, 0) += prior.precision;
  }
  const int at = design.scale_at();
  const double lift = prior.lift * std::exp(-x[at]);
  out.value += lift;
  out.gradient[at] -= lift;
  out.hessian(at, at) += lift;
  if (prior.regional.acts()) add_regional(design, x, out);
}

}  // namespace tailwise::detail
