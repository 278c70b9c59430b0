// The quasi-likelihood of a GARCH(1,1), with a stretch of the series in each lane.
//
// The variance and its derivatives follow a linear recursion. So a first pass runs each stretch
// from nothing, which gives the state that the next one begins in, and a second pass sums the
// terms.
#pragma once

#include "support/kernels/kernels.hpp"
#include "support/kernels/pack.hpp"

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)

/// The variance h, and its derivatives in the mean, omega, alpha and beta that are not 0.
template <class Number>
struct Variance {
  Number h, m, w, a, b, mm, ma, mb, wb, ab, bb;

  TAILWISE_INLINE void advance(Number e, const GarchTerms& t) {
    const double beta = t.beta;
    bb = 2.0 * b + beta * bb;
    ab = a + beta * ab;
    wb = w + beta * wb;
    mb = m + beta * mb;
    b = h + beta * b;
    ma = beta * ma - 2.0 * e;
    mm = 2 * t.alpha + beta * mm;
    a = e * e + beta * a;
    w = 1.0 + beta * w;
    m = beta * m - 2 * t.alpha * e;
    h = (t.omega + t.alpha * e * e) + beta * h;
  }
};

/// Calls visit(field of the first, field of the second) for each.
template <class Visit>
TAILWISE_INLINE void each_field(Variance<Pack>& lanes, Variance<double>& one, const Visit& visit) {
  visit(lanes.h, one.h), visit(lanes.m, one.m), visit(lanes.w, one.w), visit(lanes.a, one.a);
  visit(lanes.b, one.b), visit(lanes.mm, one.mm), visit(lanes.ma, one.ma), visit(lanes.mb, one.mb);
  visit(lanes.wb, one.wb), visit(lanes.ab, one.ab), visit(lanes.bb, one.bb);
}

/// What is left of a state after `steps` values, were they to add nothing.
inline Variance<double> faded(const Variance<double>& s, double beta, double steps) {
  const double r = __builtin_pow(beta, steps - 2);
  const double p = r * beta * beta;
  const double q = r * beta * steps;
  return {p * s.h,
          p * s.m,
          p * s.w,
          p * s.a,
          p * s.b + q * s.h,
          p * s.mm,
          p * s.ma,
          p * s.mb + q * s.m,
          p * s.wb + q * s.w,
          p * s.ab + q * s.a,
          p * s.bb + 2 * q * s.b + r * steps * (steps - 1) * s.h};
}

/// `rows` holds these lanes' values, kGarchStretches apart. `counts` is how many each has.
inline void add_garch_terms(const double* rows, std::size_t length, Pack counts, Variance<Pack> s,
                            const GarchTerms& terms, double* sums) {
  constexpr std::size_t kFactors = 8;  // so many variances cannot overflow their product
  Pack total[kGarchParts]{};           // NOLINT(*-avoid-c-arrays)
  Pack product = all(1);
  for (std::size_t t = 0; t < length; ++t) {
    const auto counted = counts > static_cast<double>(t);
    const Pack e = load(rows + t * kGarchStretches) - terms.mean;
    const Pack over = counted ? 1.0 / s.h : Pack{};
    const Pack ratio = e * e * over;
    // The derivatives of log h + e^2 / h: in h, twice in h, and in h and the mean.
    const Pack first = (1.0 - ratio) * over;
    const Pack second = (2.0 * ratio - 1.0) * over * over;
    const Pack mixed = 2.0 * e * over * over;
    const Pack with_mean = second * s.m + mixed;
    product *= counted ? s.h : all(1);
    total[0] += ratio;
    total[1] += first * s.m - 2.0 * e * over;
    total[2] += first * s.w;
    total[3] += first * s.a;
    total[4] += first * s.b;
    total[5] += (with_mean + mixed) * s.m + first * s.mm + 2.0 * over;
    total[6] += with_mean * s.w;
    total[7] += second * s.w * s.w;
    total[8] += with_mean * s.a + first * s.ma;
    total[9] += second * s.w * s.a;
    total[10] += second * s.a * s.a;
    total[11] += with_mean * s.b + first * s.mb;
    total[12] += second * s.w * s.b + first * s.wb;
    total[13] += second * s.a * s.b + first * s.ab;
    total[14] += second * s.b * s.b + first * s.bb;
    if (t % kFactors == kFactors - 1 || t + 1 == length) {
      total[0] += log(product);
      product = all(1);
    }
    s.advance(e, terms);
  }
  for (std::size_t j = 0; j < kGarchParts; ++j) sums[j] += sum(total[j]) / 2;
}

inline void garch(const double* rows, std::size_t length, std::size_t size, const GarchTerms& terms,
                  double* sums) {
  for (std::size_t j = 0; j < kGarchParts; ++j) sums[j] = 0;
  Variance<double> next{terms.omega + terms.alpha + terms.beta, 0, 1, 1, 1, 0, 0, 0, 0, 0, 0};
  // By its end, a long stretch has kept less than exp(-60) of its first values.
  const double early = static_cast<double>(length) - 60 / (1 - terms.beta);
  const std::size_t forgotten = early > 0 && terms.beta < 1 ? static_cast<std::size_t>(early) : 0;
  for (std::size_t first = 0; first < kGarchStretches; first += kLanes) {
    Variance<Pack> s{};
    for (std::size_t t = forgotten; t < length; ++t)
      s.advance(load(rows + first + t * kGarchStretches) - terms.mean, terms);
    Pack counts{};
    for (int lane = 0; lane < kLanes; ++lane) {
      const std::size_t before = (first + static_cast<std::size_t>(lane)) * length;
      counts[lane] = static_cast<double>(size) - static_cast<double>(before);
      Variance<double> start = next;
      next = faded(start, terms.beta, static_cast<double>(length));
      each_field(s, next, [&](Pack& lanes, double& one) { one += lanes[lane]; });
      each_field(s, start, [&](Pack& lanes, double& one) { lanes[lane] = one; });
    }
    add_garch_terms(rows + first, length, counts, s, terms, sums);
  }
}

}  // namespace
}  // namespace tailwise::detail
