// Vector loops for the density power divergence of exponential spacings: ERM and RatioERM.
#pragma once

#include "support/kernels/kernels.hpp"
#include "support/kernels/pack.hpp"

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)

// NOLINTBEGIN(*-avoid-c-arrays)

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

/// The model at some ranks: c is the regressor past the last, and `over` is 1 / mean.
struct RankTerms {
  Pack c, w, over, log_mean;
};

/// `Flat` says that b is 0, so that all that depends on the mean alone is worked out once.
template <bool Joint, bool Flat = false>
class ErmTotals {
 public:
  explicit ErmTotals(const ErmTerms& terms)
      : terms_(terms),
        loss_(terms.alpha),
        flat_(Flat ? loss_.power(log(all(terms.gamma))) : Exponential{}) {}

  const ExponentialLoss& loss() const { return loss_; }

  TAILWISE_INLINE RankTerms at(Pack regressor) const {
    const Pack c = regressor - terms_.end;
    const Pack w = Joint ? exponential(-terms_.rho * c).value : regressor * (1 / terms_.end);
    const Pack mean = Flat ? all(terms_.gamma) : terms_.gamma + terms_.b * w;
    return {c, w, 1.0 / mean, Flat ? Pack{} : log(mean)};
  }
  TAILWISE_INLINE Exponential power(const RankTerms& ranks) const {
    return Flat ? flat_ : loss_.power(ranks.log_mean);
  }

  TAILWISE_INLINE void add(const RankTerms& ranks, const Exponential& power,
                           const Spacings& spacings) {
    const auto& [c, w, over, log_mean] = ranks;
    const Loss loss = loss_(power, spacings);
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
  in_blocks(size, [&](std::size_t first, std::size_t packs) TAILWISE_INLINED {
    RankTerms ranks[kBlockPacks];
    Exponential powers[kBlockPacks];
    Spacings spacings[kBlockPacks];
    for (std::size_t p = 0, i = first; p < packs; ++p, i += kLanes)
      ranks[p] = totals.at(load(regressor + i, size - i, regressor[i]));
    for (std::size_t p = 0; p < packs; ++p) powers[p] = totals.power(ranks[p]);
    for (std::size_t p = 0, i = first; p < packs; ++p, i += kLanes) {
      const Pack q = load(z + i, size - i, 0) * terms.unit * ranks[p].over;
      spacings[p] = totals.loss().single(q, present(size - i));
    }
    for (std::size_t p = 0; p < packs; ++p) totals.add(ranks[p], powers[p], spacings[p]);
  });
  totals.add_to(sums);
}

template <bool Joint>
void erm_series(const SpacingPanel* const* panels, std::size_t size, const ErmTerms& terms,
                LossSums& sums) {
  ErmTotals<Joint> totals(terms);
  constexpr std::size_t kPacks = kRankNodes / kLanes;
  in_blocks(size * kRankNodes, [&](std::size_t first, std::size_t packs) TAILWISE_INLINED {
    const SpacingPanel* const* own = panels + first / kRankNodes;
    RankTerms ranks[kBlockPacks];
    Exponential powers[kBlockPacks];
    for (std::size_t p = 0; p < packs; ++p)
      ranks[p] = totals.at(load(own[p / kPacks]->regressor + p % kPacks * kLanes));
    for (std::size_t p = 0; p < packs; ++p) powers[p] = totals.power(ranks[p]);
    for (std::size_t p = 0; p < packs; ++p) {
      const SpacingPanel& panel = *own[p / kPacks];
      const std::size_t i = p % kPacks * kLanes;
      const Pack ratio = panel.mean * terms.unit * ranks[p].over;
      const Pack r = 1.0 - ratio;
      Pack value{}, slope{}, half_bend{};
      for (int m = kSeriesTerms - 1; m >= 0; --m) {
        half_bend = half_bend * r + slope;
        slope = slope * r + value;
        value = value * r + load(panel.series[m] + i);
      }
      totals.add(ranks[p], powers[p],
                 {load(panel.count + i), value, ratio * slope, 2.0 * ratio * ratio * half_bend});
    }
  });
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

/// Adds weights[i] * shares[i] over the spacings to each of `Rows` rows of a panel, which stay in
/// registers meanwhile.
template <std::size_t Rows, std::size_t Block>
TAILWISE_INLINE void add_shares(const double (*weights)[Block], const double (*shares)[kRankNodes],
                                std::size_t size, double (*rows)[kRankNodes]) {
  constexpr std::size_t kPacks = kRankNodes / kLanes;
  Pack totals[Rows * kPacks];
#pragma GCC unroll 16
  for (std::size_t j = 0; j < Rows * kPacks; ++j)
    totals[j] = load(rows[j / kPacks] + j % kPacks * kLanes);
  for (std::size_t i = 0; i < size; ++i) {
#pragma GCC unroll 16
    for (std::size_t j = 0; j < Rows * kPacks; ++j)
      totals[j] += weights[j / kPacks][i] * load(shares[i] + j % kPacks * kLanes);
  }
#pragma GCC unroll 16
  for (std::size_t j = 0; j < Rows * kPacks; ++j)
    store(rows[j / kPacks] + j % kPacks * kLanes, totals[j]);
}

inline void erm_absorb(const double* regressor, const double* z, std::size_t size, double alpha,
                       const double* lagrange, SpacingPanel& panel) {
  constexpr std::size_t kBlock = 64;
  constexpr int kRows = kLanes == 8 ? 10 : kLanes == 4 ? 5 : 2;
  const BoxCox box_cox(alpha);
  const double per_mean = 1 / panel.mean;
  const double per_width = 1 / panel.half_width;
  for (std::size_t from = 0; from < size; from += kBlock) {
    const std::size_t count = size - from < kBlock ? size - from : kBlock;
    alignas(64) double terms[kSeriesTerms][kBlock];
    alignas(64) double chebyshev[kRankNodes][kBlock];
    alignas(64) double shares[kBlock][kRankNodes];
    for (std::size_t i = 0; i < count; i += kLanes) {
      const Pack q = load(z + from + i, count - i, 0) * per_mean;
      const Exponential e = box_cox(-q);
      store(terms[0] + i, e.less_one);
      Pack term = alpha * q > 600.0 ? Pack{} : q * e.value;
#pragma GCC unroll 20
      for (int m = 1; m < kSeriesTerms; ++m, term *= alpha * q * (1.0 / m))
        store(terms[m] + i, term);
      const Pack u =
          (load(regressor + from + i, count - i, panel.centre) - panel.centre) * per_width;
      Pack before = u;
      Pack polynomial = all(1);
#pragma GCC unroll 8
      for (double* row : chebyshev) {
        store(row + i, polynomial);
        const Pack next = (u + u) * polynomial - before;
        before = polynomial;
        polynomial = next;
      }
    }
    for (int node = 0; node < kRankNodes; node += kLanes) {
      Pack total = load(panel.count + node);
      for (std::size_t i = 0; i < count; ++i) {
        Pack share{};
#pragma GCC unroll 8
        for (std::size_t m = 0; m < kRankNodes; ++m)
          share += chebyshev[m][i] * load(lagrange + m * kRankNodes + node);
        store(shares[i] + node, share);
        total += share;
      }
      store(panel.count + node, total);
    }
    for (int m = 0; m < kSeriesTerms; m += kRows)
      add_shares<kRows>(terms + m, shares, count, panel.series + m);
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

inline LossSums ratio_erm(const double* log_rank, const double* y, std::size_t size, double gamma,
                          double alpha, double log_end) {
  const ExponentialLoss exponential_loss(alpha);
  Pack value{}, first{}, second{};
  in_blocks(size, [&](std::size_t from, std::size_t packs) TAILWISE_INLINED {
    RatioRate rates[kBlockPacks];
    Pack log_means[kBlockPacks];
    Exponential powers[kBlockPacks];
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
  });
  return {sum(value), {sum(first)}, {sum(second)}};
}

// NOLINTEND(*-avoid-c-arrays)

}  // namespace
}  // namespace tailwise::detail
