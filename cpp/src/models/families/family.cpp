#include "models/families/family.hpp"

#include "support/numerics/linear.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// Of loss(shape, location, scale), by central differences.
template <class Loss>
LossParts with_derivatives(const Loss& loss, double shape, double location, double log_scale) {
  constexpr double kStep = 1e-4;  // about the fourth root of the rounding error
  const Vector<3> steps(kStep, kStep * std::exp(log_scale), kStep);
  const auto at = [&](const Vector<3>& way) {
    const Vector<3> x = Vector<3>(shape, location, log_scale) + way.cwiseProduct(steps);
    return loss(x[0], x[1], std::exp(x[2]));
  };
  LossParts parts{at(Vector<3>::Zero())};
  double* second = &parts[4];
  for (int i = 0; i < 3; ++i) {
    const Vector<3> a = Vector<3>::Unit(i);
    parts[static_cast<std::size_t>(i) + 1] = (at(a) - at(-a)) / (2 * steps[i]);
    for (int j = 0; j <= i; ++j) {
      const Vector<3> b = Vector<3>::Unit(j);
      *second++ = (at(a + b) - at(a - b) - at(b - a) + at(-a - b)) / (4 * steps[i] * steps[j]);
    }
  }
  if (!std::isfinite(parts[4] + parts[6] + parts[9] + parts[5] + parts[7] + parts[8]))
    parts[0] = kInfinity;  // a step has left the law's range
  return parts;
}

}  // namespace

bool Family::sum_losses(const ExtremeColumns& values, ExtremeTerms terms, double* sums,
                        double* each) const {
  for (std::size_t i = 0; i < values.size; ++i) {
    const auto own = [i](const double* column, double usually) {
      return column != nullptr ? column[i] : usually;
    };
    const auto loss = [&](double shape, double location, double scale) {
      return std::log(scale) - log_density(shape, (values.y[i] - location) / scale);
    };
    const double weight = own(values.weight, 1);
    const LossParts parts =
        weight == 0 ? LossParts{}
                    : with_derivatives(loss, terms.gamma, own(values.location, terms.location),
                                       own(values.log_scale, terms.log_scale));
    if (!std::isfinite(parts[0])) return false;
    for (std::size_t j = 0; j < parts.size(); ++j) {
      sums[j] += weight * parts[j];
      if (each != nullptr) each[j * values.size + i] = weight * parts[j];
    }
  }
  return true;
}

LossParts Family::range_loss(double low, double high, const ExtremeTerms& terms) const {
  const auto loss = [&](double shape, double location, double scale) {
    const double from = std::isinf(low) ? 0 : depth(shape, (low - location) / scale);
    const double to = std::isinf(high) ? kInfinity : depth(shape, (high - location) / scale);
    return depth_between(from, to);
  };
  return with_derivatives(loss, terms.gamma, terms.location, terms.log_scale);
}

LMoments lmoments(const double* descending, std::size_t size) {
  const auto n = static_cast<double>(size);
  const double origin = descending[size / 2];
  std::array<double, 3> b{};
  for (std::size_t i = 0; i < size; ++i) {
    const double below = n - 1 - static_cast<double>(i);
    const double x = descending[i] - origin;
    b = {b[0] + x, b[1] + x * below, b[2] + x * below * (below - 1)};
  }
  b = {b[0] / n, b[1] / (n * (n - 1)), b[2] / (n * (n - 1) * (n - 2))};
  return {origin + b[0], 2 * b[1] - b[0], 6 * b[2] - 6 * b[1] + b[0]};
}

}  // namespace tailwise::detail
