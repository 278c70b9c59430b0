// The automatic fit's Kalman filter, with one regime in each lane. bench/calibration_model.py
// states the same in JAX.
#pragma once

#include "kernels/drift.hpp"
#include "kernels/pack.hpp"

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)

// NOLINTBEGIN(*-avoid-c-arrays)

TAILWISE_INLINE Pack exp(Pack x) { return exponential(x).value; }

TAILWISE_INLINE Pack root(Pack x) {
  for (int i = 0; i < kLanes; ++i) x[i] = __builtin_sqrt(x[i]);
  return x;
}

TAILWISE_INLINE Pack within(Pack x, Pack low, Pack high) { return smaller(larger(x, low), high); }

/// The w with w + log w = a, to about five digits.
TAILWISE_INLINE Pack omega(Pack a) {
  Pack w = larger(a, all(0)) + log1p(exp(-abs(a)));
  w = larger(w * (1.0 - log1p(w) / (2.0 + w)), all(1e-20));
  return larger(w * (1.0 + a - log(w)) / (1.0 + w), all(1e-300));
}

/// The means of f, b and g, their covariances, and those of c, the running sum of f over depth.
struct DriftState {
  Pack f, b, g, ff, fb, fg, bb, bg, gg, cf, cb, cg, cc;

  TAILWISE_INLINE void sum_over(double width, Pack rough) {
    cc += 2 * width * cf + width * width * (ff + rough);
    cf += width * ff;
    cb += width * fb;
    cg += width * fg;
  }
};

/// What kLanes regimes make of the data.
class DriftLanes {
 public:
  DriftLanes(const DriftInput& in, const Ladder& ladder, const Regime* regimes, std::size_t first,
             const Calibration& shared)
      : in_(in), ladder_(ladder), regimes_(regimes + first), shared_(shared) {
    shift_ = of(&Regime::shift);
    score = of(&Regime::prior);
    for (std::size_t i = 0; i < kLanes && first + i < kTiedToZero; ++i) {
      shift_[i] = in.zero > 0 ? in.zero : 0;
      score[i] -= in.zero < 0 ? 30 : 0;
    }
    filter();
    smooth();
    forecast();
  }

  /// The log distance at each knot, z standard errors from the mean. With `bend` > 0 the slope
  /// grows more slowly than exponentially in z.
  void curve(double z, double bend, Pack* out) const {
    Pack from[kTopCells + kSteps];  // the depth at which each stretch begins, the lowest first
    Pack slope[kTopCells + kSteps];
    Pack wide[kTopCells + kSteps];
    Pack depth = depth_ - z * inner_[kTopCells];
    for (std::size_t j = 0; j < kTopCells + kSteps; ++j) {
      if (j < kTopCells) {
        const std::size_t i = kTopCells - 1 - j;
        wide[j] = (width_[i] + 1e-6) * exp((inner_[i + 1] - inner_[i]) * (z / expected(i)));
        slope[j] = log1p((in_.edge[i] - in_.edge[i + 1]) / (in_.edge[i + 1] + shift_)) / wide[j];
      } else {
        const std::size_t i = j - kTopCells;
        const Pack raise =
            bend > 0 ? log1p(larger(bend * z * error_[i], all(0))) / bend : z * error_[i];
        wide[j] = all(i + 1 < kSteps ? kStepWidths[i] : 1e3);
        slope[j] = exp(smaller(ahead_[i] + raise, all(3)));
      }
      from[j] = depth;
      depth += wide[j];
    }
    // Each stretch rises over a few knots, and adds its whole rise to all after them.
    Pack passed[kKnots + 1]{};
    for (std::size_t knot = 0; knot < kKnots; ++knot) out[knot] = Pack{};
    for (std::size_t j = 0, first = 0; j < kTopCells + kSteps; ++j) {
      while (first < kKnots && greater(all(ladder_.knot[first]), from[j]) == 0) ++first;
      std::size_t knot = first;
      for (; knot < kKnots && greater(from[j] + wide[j], all(ladder_.knot[knot])) != 0; ++knot)
        out[knot] += slope[j] * within(ladder_.knot[knot] - from[j], all(0), wide[j]);
      passed[knot] += slope[j] * wide[j];
    }
    const double lowest = in_.edge[kTopCells];
    for (std::size_t knot = 0; knot < kKnots; ++knot) {
      passed[knot + 1] += passed[knot];
      const Pack y = out[knot] + passed[knot];
      const Pack kept = smaller(y, all(50));  // beyond it the shift no longer matters
      out[knot] = y - kept + log(lowest + (lowest + shift_) * exponential(kept).less_one);
    }
  }

  Pack lost() const { return lost_; }
  Pack lean() const { return of(&Regime::lean); }
  Pack gamma_lean() const { return of(&Regime::gamma_lean); }

  Pack score{};
  /// The generalized Pareto shape over the top 45 values, and its variance up to a factor.
  Pack gamma{}, gamma_variance{};

 private:
  struct Move {
    Pack u, v, keep, noisy;
  };
  struct Record {
    Move move;
    Pack f, ff, fb, fg, rough, pull, gain, seen;
  };

  Pack of(double Regime::* field) const {
    Pack values{};
    for (int i = 0; i < kLanes; ++i) values[i] = regimes_[i].*field;
    return values;
  }
  double expected(std::size_t i) const { return ladder_.log_rank[i + 1] - ladder_.log_rank[i]; }
  double middle(std::size_t i) const { return (ladder_.log_rank[i + 1] + ladder_.log_rank[i]) / 2; }

  /// From one log rank to a smaller one.
  Move move(double from, double to, double fade) {
    DriftState& s = state_;
    const double span = from - to;
    const Pack t = larger(all(reach_ - (from + to) / 2 + 0.2), all(0.2));
    const Pack u = span * exp(-bend_rate_ * t - bend_power_ * log(t));
    const Pack keep = exp(-span * wander_rate_);
    const Pack v = span * (1.0 + keep) / 2;
    const Pack noisy = 1.0 + body_ * exp(-1.5 * t);
    const Pack cut = log((1.0 + lost_ * __builtin_exp(-from)) / (1.0 + lost_ * __builtin_exp(-to)));
    const Pack rise = u * s.b + v * s.g + fade * span * drift_ + cut;
    const Pack fb = s.fb + u * s.bb + v * s.bg;
    const Pack fg = s.fg + u * s.bg + v * s.gg;
    s.f += rise > 0.0 ? fade * rise : rise;
    s.ff += u * (s.fb + fb) + v * (s.fg + fg) + span * walk_ * walk_ * noisy;
    s.cf += u * s.cb + v * s.cg;
    s.g *= keep;
    s.fb = fb;
    s.fg = keep * fg;
    s.bg *= keep;
    s.cg *= keep;
    s.gg = keep * keep * s.gg + wander_ * wander_ * (1.0 - keep * keep);
    return {u, v, keep, noisy};
  }

  // A cell's extent is a gamma variable about its slope. Each is taken in by Laplace's method, and
  // scored by how well it was predicted from those below it.
  void filter() {
    DriftState& s = state_;
    for (std::size_t i = in_.cells; i-- > 0;) {
      const bool lowest = i + 1 == in_.cells;
      const double width = expected(i);
      const double count = ladder_.rank[i + 1] - ladder_.rank[i];
      const Pack base = in_.edge[i + 1] + shift_;
      const Pack extent = log1p(in_.span[i] / base);
      const Pack seen = log(extent / width);
      const Move moved = move(middle(i + 1 < kMostCells ? i + 1 : i), middle(i), 1);
      if (lowest) {
        s = DriftState{};
        s.f = seen;
        s.b = of(&Regime::bend);
        s.ff = all(4);
        s.bb = of(&Regime::bend_spread) * of(&Regime::bend_spread);
        s.gg = wander_ * wander_;
      }
      const Pack rough = 0.35 / width * rough_ * rough_ * moved.noisy;
      s.sum_over(width, rough);
      const Pack spread = s.ff + rough;
      const Pack log_scale = log(spread * count);
      const Pack w = omega(log_scale + seen - s.f + spread * count);
      const Pack left = log(w) - log_scale;
      const Pack step = seen - left - s.f;
      if (!lowest) {
        const Pack fit = count * (left - exponential(left).less_one) - step * step / (2 * spread);
        score += shared_.temper * __builtin_exp(-shared_.temper_depth * middle(i)) *
                 (fit - log1p(w) / 2 - log(extent * (base + in_.span[i])));
      }
      const Pack a = step / spread + w / ((1.0 + w) * (1.0 + w)) / 2;
      const Pack k = w / (1.0 + w) / spread;
      const Pack cf = s.cf + width * rough;
      records_[i] = {moved, s.f, s.ff, s.fb, s.fg, rough, a, k, seen};
      s = {s.f + s.ff * a,         s.b + s.fb * a,         s.g + s.fg * a,
           s.ff - k * s.ff * s.ff, s.fb - k * s.ff * s.fb, s.fg - k * s.ff * s.fg,
           s.bb - k * s.fb * s.fb, s.bg - k * s.fb * s.fg, s.gg - k * s.fg * s.fg,
           s.cf - k * cf * s.ff,   s.cb - k * cf * s.fb,   s.cg - k * cf * s.fg,
           s.cc - k * cf * cf};
    }
  }

  // Down again (Bryson and Frazier's smoother), for each cell's width in depth.
  void smooth() {
    constexpr std::size_t kGammaCells = 10;
    Pack pf{}, pb{}, pg{}, first{}, last{}, slopes{};
    std::size_t i = 0;
    depth_ = all(-ladder_.log_rank[in_.cells > kTopCells ? in_.cells : kTopCells]);
    for (; i < in_.cells; ++i) {
      const Record& r = records_[i];
      const Pack own = r.pull - r.gain * (r.ff * pf + r.fb * pb + r.fg * pg);
      pf += own;
      const Pack f = r.f + r.ff * pf + r.fb * pb + r.fg * pg;
      const Pack width = expected(i) * exp(within(r.seen - f - r.rough * own, all(-20), all(5)));
      (i < kTopCells ? width_[i] : depth_) += width;
      pb += r.move.u * pf;
      pg = r.move.keep * pg + r.move.v * pf;
      if (i == 0) first = f;
      if (i >= kGammaCells) continue;
      last = f;
      slopes += expected(i) * exp(smaller(f, all(10)));
    }
    for (; i < kTopCells; ++i) width_[i] = all(expected(i));
    const std::size_t used = in_.cells < kGammaCells ? in_.cells : kGammaCells;
    gamma = slopes / (ladder_.log_rank[used] - ladder_.log_rank[0]);
    if (used > 1) gamma += (first - last) / (middle(used - 1) - middle(0));
    const Pack scale = 0.27 + exp(smaller(state_.f, all(10))) / 2;
    gamma_variance = state_.ff * scale * scale;
  }

  // The errors in depth at the top edges, and the slope and its error in each step beyond.
  void forecast() {
    const double anchor = 1 / (0.6 * in_.above);
    const Pack precision = 1.0 / (larger(state_.cc, all(1e-4)) + anchor);
    for (std::size_t i = 0; i <= kTopCells; ++i)
      inner_[i] = 1.0 / root(ladder_.rank[i] - 1 + precision);
    const Pack steepest = larger(state_.f, log(larger(gamma, all(1e-300))));
    Pack before = inner_[0];
    double from = middle(0);
    double end = 0;
    for (std::size_t i = 0; i < kSteps; ++i) {
      const double width = kStepWidths[i];
      end += width;
      const double to = ladder_.log_rank[0] - end + width / 2;
      move(from, to, __builtin_exp((to - middle(0)) / shared_.fade));
      state_.sum_over(width, 0.35 / width * shared_.rough_beyond * rough_ * rough_);
      const double growth = shared_.doubt_growth * end;
      const double doubt = (shared_.doubt * shared_.doubt + growth * growth) * end;
      const Pack outer = root(larger(state_.cc, all(1e-4)) + anchor + doubt);
      const double far = end / shared_.doubt_reach;
      ahead_[i] = smaller(state_.f, steepest);
      error_[i] = (outer - before) * (__builtin_exp(-far * far) / width);
      before = outer;
      from = to;
    }
  }

  const DriftInput& in_;
  const Ladder& ladder_;
  const Regime* regimes_;
  const Calibration& shared_;
  const double reach_ = __builtin_log(in_.above);
  const Pack bend_rate_ = of(&Regime::bend_rate), bend_power_ = of(&Regime::bend_power),
             drift_ = of(&Regime::drift), wander_ = of(&Regime::wander),
             wander_rate_ = of(&Regime::wander_rate), walk_ = of(&Regime::walk),
             rough_ = of(&Regime::rough), body_ = of(&Regime::body), lost_ = of(&Regime::lost);
  Pack shift_{}, depth_{};
  DriftState state_{};
  Record records_[kMostCells];
  Pack width_[kTopCells]{}, inner_[kTopCells + 1]{}, ahead_[kSteps]{}, error_[kSteps]{};
};

constexpr std::size_t kRegimePacks = kRegimeCount / kLanes;

void to_shares(Pack (&logs)[kRegimePacks]) {
  double best = -1e300;
  for (const Pack& pack : logs) {
    for (int lane = 0; lane < kLanes; ++lane) best = pack[lane] > best ? pack[lane] : best;
  }
  Pack total{};
  for (Pack& pack : logs) total += pack = exp(larger(pack - best, all(-200)));
  for (Pack& pack : logs) pack /= sum(total);
}

/// The power mean, over the regimes, of how far their curves pass the centre on one side.
void reach_of(const Pack (&curves)[kRegimePacks][kKnots], const Pack* weight, const double* centre,
              double side, double power, double* out) {
  for (std::size_t knot = 0; knot < kKnots; ++knot) {
    Pack total{};
    for (std::size_t i = 0; i < kRegimePacks; ++i) {
      const Pack gap = larger(side * (curves[i][knot] - centre[knot]), all(0));
      total += (weight[i] + 1e-30) * exp(power * log(gap + 1e-5));
    }
    out[knot] = sum(total);
  }
  for (std::size_t knot = 0; knot < kKnots; knot += kLanes)
    store(out + knot, kKnots - knot, exp(log(load(out + knot, kKnots - knot, 1)) / power));
}

void drift(const DriftInput& in, const Ladder& ladder, const Regime* regimes,
           const Calibration& shared, DriftOutput& out) {
  Pack middle[kRegimePacks][kKnots], high[kRegimePacks][kKnots], low[kRegimePacks][kKnots];
  Pack weight[kRegimePacks], gamma[kRegimePacks], variance[kRegimePacks];
  Pack leaning[kRegimePacks], for_gamma[kRegimePacks], wary[kRegimePacks], lost[kRegimePacks];
  for (std::size_t i = 0; i < kRegimePacks; ++i) {
    const DriftLanes lanes(in, ladder, regimes, i * kLanes, shared);
    lanes.curve(shared.centre_z, 0, middle[i]);
    lanes.curve(shared.centre_z + shared.high_z, shared.high_bend, high[i]);
    lanes.curve(shared.centre_z - shared.low_z, 0, low[i]);
    weight[i] = lanes.score;
    gamma[i] = lanes.gamma;
    variance[i] = lanes.gamma_variance;
    leaning[i] = lanes.score + lanes.lean();
    for_gamma[i] = lanes.score + lanes.gamma_lean();
    lost[i] = lanes.lost();
    wary[i] = lost[i] > 0.0 ? all(-1e30) : lanes.score;
  }
  to_shares(weight);
  to_shares(leaning);
  to_shares(for_gamma);
  to_shares(wary);
  for (std::size_t i = 0; i < kRegimePacks; ++i) wary[i] = weight[i] + shared.uncut * wary[i];
  const auto mean_by = [](const Pack* shares, const auto& value) {
    Pack terms{};
    for (std::size_t i = 0; i < kRegimePacks; ++i) terms += shares[i] * value(i);
    return sum(terms);
  };
  const auto mean = [&](const auto& value) { return mean_by(leaning, value); };
  for (std::size_t knot = 0; knot < kKnots; ++knot)
    out.centre[knot] = mean([&](std::size_t i) { return middle[i][knot]; });
  reach_of(high, wary, out.centre, 1, shared.high_power, out.above);
  reach_of(low, weight, out.centre, -1, shared.low_power, out.below);

  const double slope = __builtin_log(in.edge[0] / in.edge[9]) / 4 + 1e-6;
  const double size = shared.surprise * 0.3 * __builtin_pow(slope / 0.3, shared.surprise_slope);
  for (std::size_t knot = 0; knot < kKnots; knot += kLanes) {
    const Pack lead = log1p(exp(load(ladder.knot + knot, kKnots - knot, 0) + shared.surprise_lead));
    const Pack surprise = size * lead;
    const Pack own = load(out.above + knot, kKnots - knot, 0);
    store(out.above + knot, kKnots - knot, root(own * own + surprise * surprise));
  }

  out.gamma = mean_by(for_gamma, [&](std::size_t i) { return gamma[i]; });
  const double spread = mean_by(weight, [&](std::size_t i) {
    const Pack off = gamma[i] - out.gamma;
    return shared.gamma_between * off * off + shared.gamma_within * variance[i];
  });
  out.gamma_error = __builtin_sqrt(shared.gamma_floor * shared.gamma_floor + spread);
  out.ending = mean([&](std::size_t i) {
    return middle[i][kKnots - 1] - middle[i][kKnots - 6] < 1e-3 ? all(1) : all(0);
  });
  out.barely_ending =
      mean([&](std::size_t i) { return lost[i] < 20.0 ? smaller(lost[i], all(1)) : all(0); });
}

// NOLINTEND(*-avoid-c-arrays)

}  // namespace
}  // namespace tailwise::detail
