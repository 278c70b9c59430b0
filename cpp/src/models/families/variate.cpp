#include "models/families/variate.hpp"

#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// The distinct derivatives of h: in the shape once and twice, and in the location. In the log
/// scale it is -u.
struct Slopes {
  double over, u, h1, h2, hm;
};

Slopes slopes_at(double z, double h, double gamma, double per_gamma, double per_scale) {
  const double step = gamma * z;
  const double over = 1 / (1 + step);
  const double u = z * over;
  const bool small = std::abs(step) < 1e-3;  // where those in the shape cancel
  const double h1 = small ? z * z * (step * (2.0 / 3 - 0.75 * step) - 0.5) : (u - h) * per_gamma;
  const double h2 =
      small ? z * z * z * (2.0 / 3 - step * (1.5 - 2.4 * step)) : -(u * u + 2 * h1) * per_gamma;
  return {over, u, h1, h2, -over * per_scale};
}

}  // namespace

Variate variate_at(double value, const ExtremeTerms& terms) {
  const double per_scale = std::exp(-terms.log_scale);
  const double z = (value - terms.location) * per_scale;
  const double gamma = terms.gamma;
  Variate found{box_cox_inverse(gamma, z)};
  if (std::isinf(found.h)) return found;
  const auto [over, u, h1, h2, hm] = slopes_at(z, found.h, gamma, 1 / gamma, per_scale);
  found.slope << h1, hm, -u;
  found.bend << h2, -u * hm, u * u, -u * hm, -gamma * hm * hm, -over * hm, u * u, -over * hm,
      over * u;
  return found;
}

LossParts loss_parts(double loss, const Vector<3>& gradient, const Matrix<3>& hessian) {
  return {loss,          gradient[0],   gradient[1],   gradient[2],   hessian(0, 0),
          hessian(1, 0), hessian(1, 1), hessian(2, 0), hessian(2, 1), hessian(2, 2)};
}

double SymmetricVariate::log_density(double shape, double z) const {
  const double h = box_cox_inverse(shape, z);
  if (!std::isfinite(h)) return -kInfinity;
  std::array<double, 3> loss{};
  losses(&h, 1, loss.data(), &loss[1], &loss[2]);
  return -loss[0] - shape * h;
}

double SymmetricVariate::depth(double shape, double z) const {
  return variate_depth(box_cox_inverse(shape, z));
}

double SymmetricVariate::level(double shape, double depth) const {
  return box_cox(shape, variate_level(std::max(depth, 0.0)));
}

// A value's loss is the log scale, plus gamma h, plus the loss of h. The logarithms are taken a
// block at a time, by the vector kernels.
bool SymmetricVariate::sum_losses(const ExtremeColumns& values, ExtremeTerms terms, double* sums,
                                  double* each) const {
  constexpr std::size_t kBlock = 64;
  std::array<double, kBlock> z, h, per_scale, loss, first, second;  // NOLINT(*-init,*-declaration)
  const double gamma = terms.gamma;
  const double per_gamma = 1 / gamma;
  const double per_usual_scale = std::exp(-terms.log_scale);
  const auto own = [](const double* column, std::size_t row, double usually) {
    return column != nullptr ? column[row] : usually;
  };
  LossParts total{};
  for (std::size_t start = 0; start < values.size; start += kBlock) {
    const std::size_t size = std::min(kBlock, values.size - start);
    for (std::size_t i = 0, row = start; i < size; ++i, ++row) {
      per_scale[i] =
          values.log_scale != nullptr ? std::exp(-values.log_scale[row]) : per_usual_scale;
      const double away = values.y[row] - own(values.location, row, terms.location);
      z[i] = own(values.weight, row, 1) != 0 ? away * per_scale[i] : 0;
      h[i] = gamma * z[i];
      if (!(h[i] > 1e-13 - 1 && h[i] < kInfinity)) return false;
    }
    kernels().log1ps(h.data(), size);
    for (std::size_t i = 0; i < size; ++i)
      h[i] = std::abs(gamma) < 1e-100 ? z[i] : h[i] * per_gamma;
    losses(h.data(), size, loss.data(), first.data(), second.data());
    for (std::size_t i = 0, row = start; i < size; ++i, ++row) {
      const auto [over, u, h1, h2, hm] = slopes_at(z[i], h[i], gamma, per_gamma, per_scale[i]);
      const double slope = gamma + first[i];
      const double bend = second[i];
      const double cross = 1 + bend * h1;
      const LossParts parts{own(values.log_scale, row, terms.log_scale) + gamma * h[i] + loss[i],
                            h[i] + slope * h1,
                            slope * hm,
                            1 - slope * u,
                            (1 + cross) * h1 + slope * h2,
                            (cross - slope * u) * hm,
                            (bend - slope * gamma) * hm * hm,
                            (slope * u - cross) * u,
                            -(slope * over + bend * u) * hm,
                            (slope * over + bend * u) * u};
      const double weight = own(values.weight, row, 1);
      for (std::size_t j = 0; j < parts.size(); ++j) total[j] += weight * parts[j];
      for (std::size_t j = 0; each != nullptr && j < parts.size(); ++j)
        each[j * values.size + row] = weight * parts[j];
    }
  }
  std::copy(total.begin(), total.end(), sums);
  return true;
}

LossParts SymmetricVariate::range_loss(double low, double high, const ExtremeTerms& terms) const {
  const std::array ends{variate_at(low, terms), variate_at(high, terms)};
  const double loss = ends[0].h > 0
                          ? depth_between(variate_depth(ends[0].h), variate_depth(ends[1].h))
                          : depth_between(variate_depth(-ends[1].h), variate_depth(-ends[0].h));
  Vector<3> gradient = Vector<3>::Zero();
  Matrix<3> hessian = Matrix<3>::Zero();
  for (std::size_t i = 0; i < ends.size(); ++i) {
    const auto& [h, slope, bend] = ends[i];
    if (std::isinf(h)) continue;
    std::array<double, 3> own{};
    losses(&h, 1, own.data(), &own[1], &own[2]);
    const double share = (i == 0 ? 1 : -1) * std::exp(loss - own[0]);
    gradient += share * slope;
    hessian += share * (bend - own[1] * slope * slope.transpose());
  }
  return loss_parts(loss, gradient, hessian + gradient * gradient.transpose());
}

}  // namespace tailwise::detail
