// Vector loops for the density power divergence of exponential spacings: ERM and RatioERM.
#pragma once

#include "support/kernels/kernels.hpp"
#include "support/kernels/pack.hpp"

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)

/// For spacings of one mean, with q = z / mean and e = exp(-alpha q): their number and the sums
/// of (e - 1) / alpha, of q e and of alpha q^2 e.
struct Spacings {
  Pack count, e0, e1, e2;
};

/// The divergence, and its derivatives in the mean times powers of the mean.
struct Loss {
  Pack value, first, second;
};

class ExponentialLoss {
 public:
  explicit ExponentialLoss(double alpha)
      : alpha_(alpha), inverse_(1 / (1 + alpha)), box_cox_(alpha) {}

  TAILWISE_INLINE Spacings single(Pack q, Pack weight) const {
    const Exponential e = box_cox_(-q);
    const Pack e1 = weight * q * e.value;
    return {weight, weight * e.less_one, e1, alpha_ * q * e1};
  }

  /// The mean to the power -alpha.
  TAILWISE_INLINE Exponential power(Pack log_mean) const { return box_cox_(-log_mean); }

  TAILWISE_INLINE Loss operator()(const Exponential& p, const Spacings& s) const {
    const double a = alpha_;
    const Pack score = s.count * (a * inverse_ * inverse_ - 1) + s.e1 - a * s.e0;
    return {s.count * p.value * inverse_ - (1 + a) * (s.count * p.less_one + p.value * s.e0),
            -(1 + a) * p.value * score, (1 + a) * p.value * ((1 + a) * (score + s.e1) - s.e2)};
  }

 private:
  double alpha_;
  double inverse_;
  BoxCox box_cox_;
};

/// `Flat` says that b is 0, so that all that depends on the mean alone is worked out once.
template <bool Joint, bool Flat = false>
class ErmTotals {
 public:
  explicit ErmTotals(const ErmTerms& terms)
      : terms_(terms),
        loss_(terms.alpha),
        flat_(Flat ? loss_.power(log(all(terms.gamma))) : Exponential{}) {}

  /// `spacings(1 / mean)` describes the data at these ranks.
  template <class Describe>
  TAILWISE_INLINE void add(Pack regressor, const Describe& spacings) {
    const Pack c = regressor - terms_.end;
    const Pack w = Joint ? exponential(-terms_.rho * c).value : regressor * (1 / terms_.end);
    const Pack mean = Flat ? all(terms_.gamma) : terms_.gamma + terms_.b * w;
    const Pack over = 1.0 / mean;
    const Loss loss = loss_(Flat ? flat_ : loss_.power(log(mean)), spacings(over, loss_));
    const Pack f1 = loss.first * over;
    const Pack f2 = loss.second * over * over;
    value_ += loss.value;
    g0_ += f1;
    g1_ += f1 * w;
    h00_ += f2;
    h10_ += f2 * w;
    h11_ += f2 * w * w;
    if constexpr (Joint) {
      const Pack r = -terms_.b * c * w;
      g2_ += f1 * r;
      h20_ += f2 * r;
      h21_ += (f2 * r - f1 * c) * w;
      h22_ += (f2 * r - f1 * c) * r;
    }
  }

  TAILWISE_INLINE void add_to(LossSums& sums) const {
    sums.value += sum(value_);
    sums.first[0] += sum(g0_);
    sums.first[1] += sum(g1_);
    sums.second[0] += sum(h00_);
    sums.second[1] += sum(h10_);
    sums.second[2] += sum(h11_);
    if constexpr (!Joint) return;
    sums.first[2] += sum(g2_);
    sums.second[3] += sum(h20_);
    sums.second[4] += sum(h21_);
    sums.second[5] += sum(h22_);
  }

 private:
  ErmTerms terms_;
  ExponentialLoss loss_;
  Exponential flat_;
  Pack value_{}, g0_{}, g1_{}, g2_{}, h00_{}, h10_{}, h11_{}, h20_{}, h21_{}, h22_{};
};

template <bool Joint, bool Flat = false>
void erm_terms(const double* regressor, const double* z, std::size_t size, const ErmTerms& terms,
               LossSums& sums) {
  ErmTotals<Joint, Flat> totals(terms);
  for (std::size_t i = 0; i < size; i += kLanes) {
    const std::size_t left = size - i;
    totals.add(load(regressor + i, left, regressor[i]),
               [&](Pack over, const ExponentialLoss& loss) {
                 return loss.single(load(z + i, left, 0) * terms.unit * over, present(left));
               });
  }
  totals.add_to(sums);
}

template <bool Joint>
void erm_series(const SpacingPanel* const* panels, std::size_t size, const ErmTerms& terms,
                LossSums& sums) {
  ErmTotals<Joint> totals(terms);
  for (std::size_t p = 0; p < size; ++p) {
    const SpacingPanel& panel = *panels[p];
    for (int i = 0; i < kRankNodes; i += kLanes) {
      totals.add(load(panel.regressor + i), [&](Pack over, const ExponentialLoss& /*unused*/) {
        const Pack ratio = panel.mean * terms.unit * over;
        const Pack r = 1.0 - ratio;
        Pack value{}, first{}, half_second{};
        for (int m = kSeriesTerms - 1; m >= 0; --m) {
          half_second = half_second * r + first;
          first = first * r + value;
          value = value * r + load(panel.series[m] + i);
        }
        return Spacings{load(panel.count + i), value, ratio * first,
                        2.0 * ratio * ratio * half_second};
      });
    }
  }
  totals.add_to(sums);
}

inline void erm(const double* regressor, const double* z, std::size_t size, const ErmTerms& terms,
                LossSums& sums) {
  if (!terms.joint && terms.b == 0) return erm_terms<false, true>(regressor, z, size, terms, sums);
  (terms.joint ? erm_terms<true> : erm_terms<false>)(regressor, z, size, terms, sums);
}

inline void erm_panels(const SpacingPanel* const* panels, std::size_t size, const ErmTerms& terms,
                       LossSums& sums) {
  (terms.joint ? erm_series<true> : erm_series<false>)(panels, size, terms, sums);
}

inline void erm_absorb(const double* regressor, const double* z, std::size_t size, double alpha,
                       const double* lagrange, SpacingPanel& panel) {
  constexpr int kPacks = kRankNodes / kLanes;
  const BoxCox box_cox(alpha);
  for (std::size_t i = 0; i < size; i += kLanes) {
    const std::size_t left = size - i;
    // NOLINTBEGIN(*-avoid-c-arrays)
    Pack terms[kSeriesTerms];
    Pack chebyshev[kRankNodes];
    // NOLINTEND(*-avoid-c-arrays)
    const Pack q = load(z + i, left, 0) / panel.mean;
    const Exponential e = box_cox(-q);
    terms[0] = e.less_one;
    terms[1] = alpha * q > 600.0 ? Pack{} : q * e.value;
#pragma GCC unroll 20
    for (int m = 2; m < kSeriesTerms; ++m) terms[m] = terms[m - 1] * (alpha * q * (1.0 / m));
    const Pack u = (load(regressor + i, left, panel.centre) - panel.centre) / panel.half_width;
    chebyshev[0] = all(1);
    chebyshev[1] = u;
    for (int m = 2; m < kRankNodes; ++m) {
      chebyshev[m] = (u + u) * chebyshev[m - 1] - chebyshev[m - 2];
    }
    for (std::size_t lane = 0; lane < kLanes && lane < left; ++lane) {
      for (int part = 0; part < kPacks; ++part) {
        const int node = part * kLanes;
        Pack share{};
        for (int m = 0; m < kRankNodes; ++m) {
          share += chebyshev[m][lane] * load(lagrange + std::ptrdiff_t{m} * kRankNodes + node);
        }
        store(panel.count + node, load(panel.count + node) + share);
        for (int m = 0; m < kSeriesTerms; ++m) {
          store(panel.series[m] + node, load(panel.series[m] + node) + terms[m][lane] * share);
        }
      }
    }
  }
}

/// The reciprocal of the mean of a log ratio, and the mean's log derivatives in gamma.
struct RatioRate {
  Pack rate, first, second;
};

// The mean is 1 / (-c h(gamma c)), with c = log(rank / end) and h(a) = (exp(a) - 1) / a.
TAILWISE_INLINE RatioRate ratio_rate(Pack c, double gamma) {
  const Pack a = gamma * c;
  const auto small = abs(a) < 0.01;
  const Pack safe = small ? all(1) : a;
  const Exponential e = exponential(safe);
  const Pack over_a = 1.0 / safe;
  const Pack over_e = 1.0 / e.less_one;
  const Pack a2 = a * a;
  const Pack h = small ? 1.0 + a * (1. / 2 + a * (1. / 6 + a * (1. / 24 + a * (1. / 120))))
                       : e.less_one * over_a;
  const Pack h1 = small ? 0.5 + a * (1. / 12 - a2 * (1. / 720)) : 1.0 + over_e - over_a;
  const Pack h2 = small ? 1. / 12 - a2 * (1. / 240) : over_a * over_a - over_e * (1.0 + over_e);
  return {-c * h, -c * h1, -c * c * h2};
}

// Each step waits for the one before. Short loops over a block let the processor overlap them.
inline LossSums ratio_erm(const double* log_rank, const double* y, std::size_t size, double gamma,
                          double alpha, double log_end) {
  constexpr std::size_t kPacks = 32;
  const ExponentialLoss exponential_loss(alpha);
  Pack value{}, first{}, second{};
  for (std::size_t from = 0; from < size; from += kPacks * kLanes) {
    const std::size_t needed = (size - from + kLanes - 1) / kLanes;
    const std::size_t packs = needed < kPacks ? needed : kPacks;
    // NOLINTBEGIN(*-avoid-c-arrays)
    RatioRate rates[kPacks];
    Pack log_means[kPacks];
    Exponential powers[kPacks];
    // NOLINTEND(*-avoid-c-arrays)
    for (std::size_t p = 0, i = from; p < packs; ++p, i += kLanes)
      rates[p] = ratio_rate(load(log_rank + i, size - i, log_rank[i]) - log_end, gamma);
    for (std::size_t p = 0; p < packs; ++p) log_means[p] = -log(rates[p].rate);
    for (std::size_t p = 0; p < packs; ++p) powers[p] = exponential_loss.power(log_means[p]);
    for (std::size_t p = 0, i = from; p < packs; ++p, i += kLanes) {
      const RatioRate& r = rates[p];
      const Loss loss = exponential_loss(
          powers[p], exponential_loss.single(load(y + i, size - i, 0) * r.rate, present(size - i)));
      value += loss.value;
      first += loss.first * r.first;
      second += (loss.second + loss.first) * r.first * r.first + loss.first * r.second;
    }
  }
  return {sum(value), {sum(first)}, {sum(second)}};
}

}  // namespace
}  // namespace tailwise::detail
