// The generalized Pareto law of the excesses over a threshold.
#include "models/families/family.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

class GpdFamily final : public Family {
 public:
  constexpr GpdFamily() : Family("GPD", true, 0) {}

  double log_density(double shape, double z) const override {
    const double h = depth(shape, z);
    return std::isfinite(h) ? -(1 + shape) * h : -kInfinity;
  }
  double depth(double shape, double z) const override { return box_cox_inverse(shape, z); }
  double level(double shape, double depth) const override { return box_cox(shape, depth); }
  LawParameters with_lmoments(const LMoments& moments, std::optional<double> shape) const override {
    const double gamma = shape.value_or(2 - moments[0] / moments[1]);
    return {gamma, 0, moments[1] > 0 && gamma < 1 - 1e-12 ? (1 - gamma) * moments[0] : kNaN};
  }

  bool sum_losses(const ExtremeColumns& values, ExtremeTerms terms, double* sums,
                  double* each) const override {
    const double order = 1 + terms.alpha * (1 + terms.gamma);
    terms.integral[0] = 1 / order;
    terms.integral[1] = -terms.alpha / square(order);
    terms.integral[2] = 2 * square(terms.alpha / order) / order;
    return kernels().extreme(values, terms, sums, each);
  }

  LossParts range_loss(double low, double high, const ExtremeTerms& terms) const override {
    if (high < kInfinity) return Family::range_loss(low, high, terms);
    constexpr double kNotExact = 0;
    LossParts parts{};
    const ExtremeColumns one{&low, nullptr, nullptr, &kNotExact, nullptr, nullptr, 1};
    return sum_losses(one, terms, parts.data(), nullptr) ? parts : LossParts{kInfinity};
  }
};

constexpr GpdFamily kGpd;

}  // namespace

const Family& gpd_family() { return kGpd; }

}  // namespace tailwise::detail
