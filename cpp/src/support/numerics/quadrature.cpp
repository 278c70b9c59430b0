#include "support/numerics/quadrature.hpp"

#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

using Function = std::function<double(double)>;

double gauss(const Function& f, double from, double to) {
  constexpr std::array<double, 3> kNode{0.2386191860831969, 0.6612093864662645, 0.932469514203152};
  constexpr std::array<double, 3> kWeight{0.467913934572691, 0.3607615730481386,
                                          0.1713244923791704};
  const double half = (to - from) / 2;
  double total = 0;
  for (std::size_t i = 0; i < kNode.size(); ++i) {
    total += kWeight[i] * half * (f(from + half * (1 - kNode[i])) + f(to - half * (1 - kNode[i])));
  }
  return total;
}

double refine(const Function& f, double from, double to, double whole, double tolerance,
              int levels) {
  const double middle = (from + to) / 2;
  const double left = gauss(f, from, middle);
  const double right = gauss(f, middle, to);
  const double error = std::abs(left + right - whole);
  if (levels == 0 || !(error > tolerance && error > 1e-10 * std::abs(whole))) return left + right;
  return refine(f, from, middle, left, tolerance, levels - 1) +
         refine(f, middle, to, right, tolerance, levels - 1);
}

}  // namespace

std::size_t HalfLine::count(double reach) const {
  std::size_t nodes = 32;
  while (nodes < kNodes && at[nodes - 1] < reach) nodes += 8;
  return nodes;
}

const HalfLine& half_line() {
  static const HalfLine rule = [] {
    constexpr double kStep = 0.2;
    HalfLine made{};
    for (std::size_t i = 0; i < HalfLine::kNodes; ++i) {
      const double u = -3.2 + kStep * static_cast<double>(i);
      made.at[i] = std::exp(u - std::exp(-u));
      made.weight[i] = kStep * made.at[i] * (1 + std::exp(-u));
    }
    return made;
  }();
  return rule;
}

double integrate(const Function& f, double from, double to, double tolerance) {
  return refine(f, from, to, gauss(f, from, to), tolerance, 8);
}

double invert_rising(const Function& f, double value) {
  double low = 0;
  double high = 1;
  double below = f(low) - value;
  if (below >= 0) return 0;
  double above = f(high) - value;
  while (!(above >= 0)) {
    if (high > 745) return kInfinity;  // exp(-s) is 0 from here on
    low = high;
    below = above;
    high *= 2;
    above = f(high) - value;
  }
  // False position, halving the value at an end that stays put (the Illinois rule).
  for (int step = 0, side = 0; step < 200 && high - low > 1e-14 * high && above > 0; ++step) {
    double s = low + (high - low) * (below / (below - above));
    if (!(s > low && s < high) || step % 4 == 3) s = (low + high) / 2;
    const double here = f(s) - value;
    if (here < 0) {
      if (side < 0) above /= 2;
      low = s;
      below = here;
      side = -1;
    } else {
      if (side > 0) below /= 2;
      high = s;
      above = here;
      side = 1;
    }
  }
  return high;
}

}  // namespace tailwise::detail
