#include "models/likelihood/ranges.hpp"

#include "support/numerics/newton.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// One end: its rate t = -log F, and the derivatives of F over F.
struct End {
  double rate;
  Vector<3> first = Vector<3>::Zero();
  Matrix<3> second = Matrix<3>::Zero();
};

End end_at(double z, double gamma, double per_scale) {
  const double step = gamma * z;
  if (std::isinf(z) || !(step > -1)) return {z > 0 ? 0 : kInfinity};
  const double over = 1 / (1 + step);
  const double u = z * over;
  // The depth h, and its derivatives in gamma, which cancel near 0.
  const double h = box_cox_inverse(gamma, z);
  const bool small = std::abs(step) < 1e-3;
  const double h1 = small ? z * z * (step * (2.0 / 3 - 0.75 * step) - 0.5) : (u - h) / gamma;
  const double h2 =
      small ? z * z * z * (2.0 / 3 - step * (1.5 - 2.4 * step)) : -(u * u + 2 * h1) / gamma;
  const double hm = -over * per_scale;
  const Vector<3> slope(h1, hm, -u);
  Matrix<3> bend;
  bend << h2, -u * hm, u * u, -u * hm, -gamma * hm * hm, -over * hm, u * u, -over * hm, over * u;
  const double rate = std::exp(-h);
  return {rate, rate * slope, rate * ((rate - 1) * slope * slope.transpose() + bend)};
}

}  // namespace

LossParts range_loss(double low, double high, double gamma, double location, double log_scale) {
  const double per_scale = std::exp(-log_scale);
  const End from = end_at((low - location) * per_scale, gamma, per_scale);
  const End to = end_at((high - location) * per_scale, gamma, per_scale);
  const double share = std::isinf(low) ? 1 : -std::expm1(to.rate - from.rate);  // of F(high)
  Vector<3> g = -to.first / share;
  Matrix<3> h = -to.second / share;
  if (share < 1) {
    g += (1 - share) / share * from.first;
    h += (1 - share) / share * from.second;
  }
  h += g * g.transpose();
  return {to.rate - std::log(share),
          g[0],
          g[1],
          g[2],
          h(0, 0),
          h(1, 0),
          h(1, 1),
          h(2, 0),
          h(2, 1),
          h(2, 2)};
}

}  // namespace tailwise::detail
