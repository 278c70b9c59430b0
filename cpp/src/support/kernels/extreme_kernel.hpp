// The vector loop for the GEV, the r largest, and the GPD with covariates or censoring.
#pragma once

#include "support/kernels/density_kernels.hpp"

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)

/// A value, its three derivatives and their six, as in LossSums.
struct Parts {
  Pack part[kLossParts];  // NOLINT(*-avoid-c-arrays)
};

// Minus the log likelihood is d s + (1 + d gamma) h + c exp(-h), where s is the log scale, d is 1
// for an exact value, and c is 1 for the last value of a block.
TAILWISE_INLINE Parts likelihood_loss(Pack z, Pack s, Pack per_scale, Pack d, Pack c,
                                      double gamma) {
  const auto [over, u, h, h1, h2] = depth_of(z, gamma, log1p(gamma * z));
  const Pack bend = c * exponential(-h).value;
  const Pack slope = 1.0 + d * gamma - bend;
  const Pack hm = -over * per_scale;
  const Pack cross = d + bend * h1;
  return {{d * s + (1.0 + d * gamma) * h + bend, d * h + slope * h1, slope * hm, d - slope * u,
           (d + cross) * h1 + slope * h2, (cross - slope * u) * hm,
           (bend - slope * gamma) * hm * hm, (slope * u - cross) * u,
           -(slope * over + bend * u) * hm, (slope * over + bend * u) * u}};
}

// The density power divergence: the integral of f^(1 + alpha), less (1 + alpha)(f^alpha - 1)/alpha.
template <class Mask>
TAILWISE_INLINE void temper(Parts& loss, Mask outside, Pack s, const ExtremeTerms& terms) {
  const double alpha = terms.alpha;
  Pack* p = loss.part;
  const auto lost = outside | ~(alpha * p[0] < 200.0);
  const Exponential e = exponential(-alpha * p[0]);
  for (int i = 1, at = 4; i <= 3; ++i) {
    for (int j = 1; j <= i; ++j) p[at++] -= alpha * p[i] * p[j];
  }
  for (int i = 1; i < kLossParts; ++i) p[i] = lost ? Pack{} : (1 + alpha) * e.value * p[i];
  p[0] = -(1 + alpha) / alpha * (lost ? all(-1) : e.less_one);
  const Pack power = exponential(-alpha * s).value;
  p[0] += power * terms.integral[0];
  p[1] += power * terms.integral[1];
  p[3] -= alpha * power * terms.integral[0];
  p[4] += power * terms.integral[2];
  p[7] -= alpha * power * terms.integral[1];
  p[9] += alpha * alpha * power * terms.integral[0];
}

inline bool extreme(const ExtremeColumns& data, const ExtremeTerms& terms, double* sums,
                    double* each) {
  const double per_usual_scale = __builtin_exp(-terms.log_scale);
  Parts total{};
  for (std::size_t i = 0; i < data.size; i += kLanes) {
    const std::size_t left = data.size - i;
    const auto column = [&](const double* values, double otherwise) {
      return values != nullptr ? load(values + i, left, otherwise) : all(otherwise);
    };
    const Pack s = column(data.log_scale, terms.log_scale);
    const Pack per_scale = data.log_scale != nullptr ? exponential(-s).value : all(per_usual_scale);
    const Pack weight = present(left) * column(data.weight, 1);
    const Pack away = column(data.y, terms.location) - column(data.location, terms.location);
    const Pack z = weight != 0.0 ? away * per_scale : Pack{};
    if (terms.alpha == 0 && greater(all(1e-13), 1.0 + terms.gamma * z) != 0) return false;
    const auto outside = (1.0 + terms.gamma * z < 1e-13) | (abs(z) > 1e100);
    Parts loss = likelihood_loss(terms.alpha > 0 ? (outside ? Pack{} : z) : z, s, per_scale,
                                 column(data.exact, 1), column(data.last, terms.last), terms.gamma);
    if (terms.alpha > 0) temper(loss, outside, s, terms);
    for (std::size_t j = 0; j < kLossParts; ++j) {
      total.part[j] += weight * loss.part[j];
      if (each != nullptr) store(each + j * data.size + i, left, weight * loss.part[j]);
    }
  }
  for (std::size_t j = 0; j < kLossParts; ++j) sums[j] = sum(total.part[j]);
  return true;
}

}  // namespace
}  // namespace tailwise::detail
