// The automatic fit's Kalman filter, with one regime in each lane. bench/calibration/model.py
// states the same in JAX.
#pragma once

#include <utility>

#include "support/kernels/drift.hpp"
#include "support/kernels/quick.hpp"

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)

// NOLINTBEGIN(*-avoid-c-arrays)

TAILWISE_INLINE Pack root(Pack x) {
  for (int i = 0; i < kLanes; ++i) x[i] = __builtin_sqrt(x[i]);
  return x;
}

/// 1 / root(x), for an x that a float can hold. Its root and division take a quarter of the time,
/// and one step of Halley's restores the digits.
TAILWISE_INLINE Pack inverse_root(Pack x) {
  using Floats = float __attribute__((vector_size(4 * kLanes)));
  Floats rough = __builtin_convertvector(x, Floats);
  for (int i = 0; i < kLanes; ++i) rough[i] = __builtin_sqrtf(rough[i]);
  const Pack y = __builtin_convertvector(1.0F / rough, Pack);
  const Pack off = 1.0 - x * y * y;
  return y + y * off * (0.5 + 0.375 * off);
}

TAILWISE_INLINE Pack within(Pack x, Pack low, Pack high) { return smaller(larger(x, low), high); }

/// Turns each a into the w with w + log w = a, to about five digits.
template <std::size_t Packs>
TAILWISE_INLINE void omega(Pack (&a)[Packs]) {
  Pack w[Packs];
  for (std::size_t i = 0; i < Packs; ++i) w[i] = quick::exp(-abs(a[i]));
  for (std::size_t i = 0; i < Packs; ++i) w[i] = larger(a[i], all(0)) + quick::log1p(w[i]);
  for (Pack& one : w) one = larger(one - quick::log1p(one) * (one / (2.0 + one)), all(1e-20));
  for (std::size_t i = 0; i < Packs; ++i)
    a[i] = larger(w[i] / (1.0 + w[i]) * (1.0 + a[i] - quick::log(w[i])), all(1e-300));
}

constexpr std::size_t kStretches = kTopCells + kSteps;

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

/// What all regimes share of one sample: each move's depth t, and functions of it.
struct DepthTerms {
  DepthTerms(const DriftInput& in, const RankGrid& rank_grid) {
    const double reach = __builtin_log(in.above);
    const double relative = reach - 5.298317366548036;  // to 200 values
    size = relative < -2.302585092994046  ? -2.302585092994046
           : relative > 2.995732273553991 ? 2.995732273553991
                                          : relative;
    for (std::size_t i = 0; i < kMoves; i += kLanes) {
      const Pack own = larger(reach + 0.2 - load(rank_grid.halfway + i, kMoves - i, 0), all(0.2));
      store(t + i, kMoves - i, own + in.skipped);
      store(log_t + i, kMoves - i, quick::log(own + in.skipped));
      store(near + i, kMoves - i, quick::exp(-1.5 * own));
    }
  }
  double t[kMoves], log_t[kMoves], near[kMoves];
  /// The log of the number of values followed, over 200 and within a tenth and twenty times that.
  double size;
};

/// What kLanes regimes make of the data.
class DriftLanes {
 public:
  DriftLanes(const DriftInput& in, const RankGrid& rank_grid, const DepthTerms& course,
             const Regime* regimes, std::size_t first, const Calibration& shared)
      : in_(in),
        grid_(rank_grid),
        course_(course),
        first_(first),
        regimes_(regimes + first),
        shared_(shared) {
    shift_ = of(&Regime::shift);
    score = of(&Regime::prior) + in.large * of(&Regime::large_prior);
    for (std::size_t i = 0; i < kLanes && first + i < kTiedToZero; ++i) {
      shift_[i] = in.zero > 0 ? in.zero : 0;
      score[i] -= in.zero < 0 ? 30 : 0;
    }
    if (first >= kForAllSizes) {
      for (std::size_t i = 0; i < kLanes; ++i)
        shift_[i] *= first + i + 1 < kRegimeCount ? in.fitted : in.fitted_upper;
      score += __builtin_log(in.large);
    }
    for (std::size_t i = 0; i < kTopCells; ++i)
      rise_[i] = quick::log1p((in_.edge[i] - in_.edge[i + 1]) / (in_.edge[i + 1] + shift_));
    Pack extents[kMostCells];
    for (std::size_t i = 0; i < in_.cells; ++i)
      extents[i] = quick::log1p(in_.span[i] / (in_.edge[i + 1] + shift_));
    for (std::size_t i = 0; i < in_.cells; ++i)
      records_[i].seen = quick::log(extents[i] * (1 / expected(i)));
    Pack jacobian{};
    for (std::size_t i = 0; i + 1 < in_.cells; ++i)
      jacobian +=
          grid_.temper[i] * quick::log(extents[i] * (in_.edge[i + 1] + shift_ + in_.span[i]));
    score -= jacobian;
    const Pack rate = of(&Regime::bend_rate);
    const Pack power = of(&Regime::bend_power);
    for (std::size_t i = 0; i < kMoves; i = i + 1 == in_.cells ? kMostCells : i + 1)
      bends_[i] = grid_.span[i] * quick::exp(-rate * course_.t[i] - power * course_.log_t[i]);
  }

  // A cell's extent is a gamma variable about its slope. Each is taken in by Laplace's method, and
  // scored by how well it was predicted from those below it.
  /// Moves up into a cell, and returns what `omega` is to be taken of.
  TAILWISE_INLINE Pack predict(std::size_t i) {
    DriftState& s = state_;
    Record& r = records_[i];
    move(i, 1);
    if (i + 1 == in_.cells) {
      s = DriftState{};
      s.f = r.seen;
      s.b = of(&Regime::bend);
      s.ff = all(4);
      s.bb = of(&Regime::bend_spread) * of(&Regime::bend_spread);
      s.gg = wander_ * wander_;
    }
    r.rough = 0.35 / expected(i) * rough_ * rough_ * noisy(i);
    s.sum_over(expected(i), r.rough);
    const Pack scale = (s.ff + r.rough) * count(i);
    log_scale_ = quick::log(scale);
    return log_scale_ + r.seen - s.f + scale;
  }

  TAILWISE_INLINE void take_in(std::size_t i, Pack w, Pack log_w) {
    DriftState& s = state_;
    Record& r = records_[i];
    const Pack spread = s.ff + r.rough;
    const Pack both = 1.0 / (spread * (1.0 + w));
    const Pack precision = both * (1.0 + w);
    const Pack left = log_w - log_scale_;
    const Pack step = r.seen - left - s.f;
    lefts_[i] = left;
    gains_[i] = 1.0 + w;
    if (i + 1 < in_.cells) score -= 0.5 * grid_.temper[i] * step * step * precision;
    const Pack k = w * both;
    const Pack a = step * precision + 0.5 * k * spread * (spread * both);
    const Pack cf = s.cf + expected(i) * r.rough;
    r = {s.f, s.ff, s.fb, s.fg, r.rough, a, k, r.seen};
    s = {s.f + s.ff * a,         s.b + s.fb * a,         s.g + s.fg * a,
         s.ff - k * s.ff * s.ff, s.fb - k * s.ff * s.fb, s.fg - k * s.ff * s.fg,
         s.bb - k * s.fb * s.fb, s.bg - k * s.fb * s.fg, s.gg - k * s.fg * s.fg,
         s.cf - k * cf * s.ff,   s.cb - k * cf * s.fb,   s.cg - k * cf * s.fg,
         s.cc - k * cf * cf};
  }

  /// Once every cell is taken in.
  void finish() {
    Pack fits{};
    for (std::size_t i = 0; i + 1 < in_.cells; ++i) {
      const Pack less_one = quick::exponential(within(lefts_[i], all(-700), all(700))).less_one;
      fits += grid_.temper[i] * (count(i) * (lefts_[i] - less_one) - 0.5 * quick::log(gains_[i]));
    }
    score += fits;
    smooth();
    forecast();
  }

  /// The log distance at each knot, z standard errors from the mean. With `bend` > 0 the slope
  /// grows more slowly than exponentially in z.
  [[gnu::noinline]] void curve(double z, double bend, Pack* out) const {
    Pack from[kStretches];  // the depth at which each stretch begins, the lowest first
    Pack slope[kStretches];
    Pack wide[kStretches];
    Pack depth = depth_ - z * inner_[kTopCells];
    for (std::size_t j = 0, i = kTopCells - 1; j < kTopCells; ++j, --i)
      wide[j] = (width_[i] + 1e-6) * quick::exp((inner_[i + 1] - inner_[i]) * (z / expected(i)));
    Pack* const beyond = slope + kTopCells;
    for (std::size_t i = 0; i < kSteps; ++i) {
      wide[kTopCells + i] = all(i + 1 < kSteps ? kStepWidths[i] : 1e3);
      beyond[i] = z * error_[i];
    }
    for (std::size_t i = 0; bend > 0 && i < kSteps; ++i)
      beyond[i] = quick::log1p(larger(bend * beyond[i], all(0))) * (1 / bend);
    for (std::size_t i = 0; i < kSteps; ++i)
      beyond[i] =
          quick::exponential(smaller(larger(all(-700), ahead_[i] + beyond[i]), all(3))).value;
    for (std::size_t j = 0; j < kStretches; ++j) {
      if (j < kTopCells) slope[j] = rise_[kTopCells - 1 - j] / wide[j];
      from[j] = depth;
      depth += wide[j];
    }
    rise_at_knots(from, wide, slope, out);
    const double lowest = in_.edge[kTopCells];
    Pack passed[kKnots];
    for (std::size_t knot = 0; knot < kKnots; ++knot) {
      const Pack near = smaller(out[knot], all(50));  // beyond it the shift no longer matters
      out[knot] -= near;
      passed[knot] = lowest + (lowest + shift_) * quick::exponential(near).less_one;
    }
    for (std::size_t knot = 0; knot < kKnots; ++knot) out[knot] += quick::log(passed[knot]);
  }

  Pack lost() const { return lost_; }
  Pack lean() const { return of(&Regime::lean) + in_.large * of(&Regime::large_lean); }
  Pack barely_cut() const { return lost_ < 20.0 ? smaller(lost_, all(1)) : all(0); }
  Pack gamma_lean() const {
    Pack more = shared_.gamma_barely_cut * barely_cut();
    for (std::size_t i = 0; i < kLanes && first_ + i < kTiedToZero; ++i)
      more[i] += shared_.gamma_tied;
    return of(&Regime::gamma_lean) + in_.large * more;
  }

  Pack score{};
  /// The generalized Pareto shape over the top 45 values, and its variance up to a factor.
  Pack gamma{}, gamma_variance{};

 private:
  struct Record {
    Pack f, ff, fb, fg, rough, pull, gain, seen;
  };

  Pack of(double Regime::* field) const {
    Pack values{};
    for (int i = 0; i < kLanes; ++i) values[i] = regimes_[i].*field;
    return values;
  }
  double expected(std::size_t i) const { return grid_.log_rank[i + 1] - grid_.log_rank[i]; }
  double count(std::size_t i) const { return grid_.rank[i + 1] - grid_.rank[i]; }
  double middle(std::size_t i) const { return (grid_.log_rank[i + 1] + grid_.log_rank[i]) / 2; }

  /// How far a line of such stretches has risen at each knot. A few knots are taken at once, with
  /// every stretch that reaches among them in some lane, which leaves few branches to mispredict.
  TAILWISE_INLINE void rise_at_knots(const Pack* from, const Pack* wide, const Pack* slope,
                                     Pack* out) const {
    constexpr std::size_t kAtOnce = 5;
    Pack before{};  // the rise of the stretches short of `first`
    std::size_t first = 0;
#pragma GCC unroll 1
    for (std::size_t next = 0; next < kKnots; next += kAtOnce) {
      const std::size_t knot = next + kAtOnce < kKnots ? next : kKnots - kAtOnce;
      const double* depths = grid_.knot + knot;
      for (; first + 1 < kStretches && greater(from[first + 1], all(depths[0])) == 0; ++first)
        before += slope[first] * wide[first];
      Pack rises[kAtOnce];
      for (Pack& rise : rises) rise = before;
      for (std::size_t j = first; j < kStretches && greater(all(depths[kAtOnce - 1]), from[j]) != 0;
           ++j) {
        for (std::size_t i = 0; i < kAtOnce; ++i)
          rises[i] += slope[j] * within(depths[i] - from[j], all(0), wide[j]);
      }
      for (std::size_t i = 0; i < kAtOnce; ++i) out[knot + i] = rises[i];
    }
  }

  TAILWISE_INLINE Pack noisy(std::size_t i) const { return 1.0 + body_ * course_.near[i]; }
  TAILWISE_INLINE Pack kept(std::size_t i) const { return load(grid_.keep[i] + first_); }
  /// What a move adds to f for each unit of g.
  TAILWISE_INLINE Pack pushed(std::size_t i) const { return grid_.span[i] / 2 * (1.0 + kept(i)); }

  TAILWISE_INLINE void move(std::size_t i, double fade) {
    DriftState& s = state_;
    const double span = grid_.span[i];
    const Pack u = bends_[i];
    const Pack keep = kept(i);
    const Pack v = pushed(i);
    const Pack cut = load(grid_.cut[i] + first_);
    const Pack rise = u * s.b + v * s.g + fade * span * drift_ + cut;
    const Pack fb = s.fb + u * s.bb + v * s.bg;
    const Pack fg = s.fg + u * s.bg + v * s.gg;
    s.f += rise > 0.0 ? fade * rise : rise;
    s.ff += u * (s.fb + fb) + v * (s.fg + fg) + span * walk_ * walk_ * noisy(i);
    s.cf += u * s.cb + v * s.cg;
    s.g *= keep;
    s.fb = fb;
    s.fg = keep * fg;
    s.bg *= keep;
    s.cg *= keep;
    s.gg = keep * keep * s.gg + wander_ * wander_ * (1.0 - keep * keep);
  }

  // Down again (Bryson and Frazier's smoother), for each cell's width in depth.
  void smooth() {
    constexpr std::size_t kGammaCells = 10;
    Pack pf{}, pb{}, pg{}, first{}, last{}, slopes{};
    std::size_t i = 0;
    depth_ = all(-grid_.log_rank[in_.cells > kTopCells ? in_.cells : kTopCells]);
    for (; i < in_.cells; ++i) {
      const Record& r = records_[i];
      const Pack own = r.pull - r.gain * (r.ff * pf + r.fb * pb + r.fg * pg);
      pf += own;
      const Pack f = r.f + r.ff * pf + r.fb * pb + r.fg * pg;
      const Pack width =
          expected(i) * quick::exp(within(r.seen - f - r.rough * own, all(-20), all(5)));
      if (i < kTopCells) {
        width_[i] = width;
      } else {
        depth_ += width;
      }
      pb += bends_[i] * pf;
      pg = kept(i) * pg + pushed(i) * pf;
      if (i == 0) first = f;
      if (i >= kGammaCells) continue;
      last = f;
      slopes += expected(i) * quick::exp(smaller(f, all(10)));
    }
    for (; i < kTopCells; ++i) width_[i] = all(expected(i));
    const std::size_t used = in_.cells < kGammaCells ? in_.cells : kGammaCells;
    gamma = slopes / (grid_.log_rank[used] - grid_.log_rank[0]);
    if (used > 1) gamma += (first - last) / (middle(used - 1) - middle(0));
    const Pack scale = 0.27 + quick::exp(smaller(state_.f, all(10))) / 2;
    gamma_variance = state_.ff * scale * scale;
  }

  // The errors in depth at the top edges, and the slope and its error in each step beyond.
  void forecast() {
    const double anchor = 1 / (0.6 * in_.above);
    const Pack precision = 1.0 / (larger(state_.cc, all(1e-4)) + anchor);
    inner_[0] = 1.0 / root(precision);
    for (std::size_t i = 1; i <= kTopCells; ++i)
      inner_[i] = inverse_root(grid_.rank[i] - 1 + precision);
    const Pack steepest = larger(state_.f, quick::log(larger(gamma, all(1e-300))));
    Pack before = inner_[0];
    for (std::size_t i = 0; i < kSteps; ++i) {
      const double width = kStepWidths[i];
      move(kMostCells + i, grid_.fade[i]);
      state_.sum_over(width, 0.35 / width * shared_.rough_beyond * rough_ * rough_);
      const Pack outer = root(larger(state_.cc, all(1e-4)) + anchor + grid_.doubt[i]);
      ahead_[i] = smaller(state_.f, steepest);
      error_[i] = (outer - before) * grid_.damping[i];
      before = outer;
    }
  }

  const DriftInput& in_;
  const RankGrid& grid_;
  const DepthTerms& course_;
  std::size_t first_;
  const Regime* regimes_;
  const Calibration& shared_;
  const Pack drift_ = of(&Regime::drift), wander_ = of(&Regime::wander), walk_ = of(&Regime::walk),
             rough_ = of(&Regime::rough), body_ = of(&Regime::body), lost_ = of(&Regime::lost);
  Pack shift_{}, depth_{}, log_scale_{};
  DriftState state_{};
  Record records_[kMostCells];
  /// What each move adds to f for each unit of b.
  Pack bends_[kMoves];
  Pack lefts_[kMostCells], gains_[kMostCells];
  Pack rise_[kTopCells], width_[kTopCells], inner_[kTopCells + 1], ahead_[kSteps], error_[kSteps];
};

template <std::size_t Packs>
void to_shares(Pack (&logs)[Packs]) {
  double best = -1e300;
  for (const Pack& pack : logs) {
    for (int lane = 0; lane < kLanes; ++lane) best = pack[lane] > best ? pack[lane] : best;
  }
  Pack total{};
  for (Pack& pack : logs) total += pack = quick::exp(larger(pack - best, all(-200)));
  for (Pack& pack : logs) pack /= sum(total);
}

template <int Power>
TAILWISE_INLINE Pack raised(Pack x) {
  if constexpr (Power == 1) {
    return x;
  } else {
    const Pack half = raised<Power / 2>(x);
    return Power % 2 == 0 ? half * half : half * half * x;
  }
}

/// The power mean, over the regimes, of how far their curves pass the centre on one side.
template <int Power, std::size_t Packs>
void reach_of(const Pack (&curves)[Packs][kKnots], const Pack* weight, const double* centre,
              double side, double* out) {
  Pack totals[kKnots];
  for (std::size_t knot = 0; knot < kKnots; ++knot) {
    Pack total{};
    for (std::size_t i = 0; i < Packs; ++i) {
      const Pack gap = larger(side * (curves[i][knot] - centre[knot]), all(0));
      total += (weight[i] + 1e-30) * raised<Power>(gap + 1e-5);
    }
    totals[knot] = total;
  }
  sum_each(totals, kKnots, out);
  for (std::size_t knot = 0; knot < kKnots; knot += kLanes)
    store(out + knot, kKnots - knot,
          quick::exp(quick::log(load(out + knot, kKnots - knot, 1)) * (1.0 / Power)));
}

/// The upper end also allows for a change of regime that the data do not show yet.
void allow_for_surprise(const DriftInput& in, const RankGrid& rank_grid, const Calibration& shared,
                        double log_size, double* above) {
  const double slope = __builtin_log(in.edge[0] / in.edge[9]) / 4 + 1e-6;
  const double top = __builtin_log(in.edge[0] / in.edge[5]) / 2.6;
  const double size = shared.surprise * 0.3 *
                      __builtin_exp(shared.surprise_slope * __builtin_log(slope / 0.3) +
                                    shared.surprise_top * __builtin_log(0.2 + top / slope) +
                                    shared.surprise_size * log_size);
  const double ahead = shared.surprise_lead + shared.lead_size * log_size;
  for (std::size_t knot = 0; knot < kKnots; knot += kLanes) {
    const Pack lead =
        quick::log1p(quick::exp(load(rank_grid.knot + knot, kKnots - knot, 0) + ahead));
    const Pack surprise = size * lead;
    const Pack own = load(above + knot, kKnots - knot, 0);
    store(above + knot, kKnots - knot, root(own * own + surprise * surprise));
  }
}

/// Each step waits for the one before, so the packs take theirs in turns to keep the processor
/// busy.
template <std::size_t Packs>
TAILWISE_INLINE void take_in_cells(DriftLanes (&lanes)[Packs], std::size_t cells) {
  for (std::size_t cell = cells; cell-- > 0;) {
    Pack w[Packs], log_w[Packs];
    for (std::size_t i = 0; i < Packs; ++i) w[i] = lanes[i].predict(cell);
    omega(w);
    for (std::size_t i = 0; i < Packs; ++i) log_w[i] = quick::log(w[i]);
    for (std::size_t i = 0; i < Packs; ++i) lanes[i].take_in(cell, w[i], log_w[i]);
  }
}

template <std::size_t... Index>
void drift_in_packs(const DriftInput& in, const RankGrid& rank_grid, const Regime* regimes,
                    const Calibration& shared, DriftOutput& out,
                    std::index_sequence<Index...> /*packs*/) {
  constexpr std::size_t kPacks = sizeof...(Index);
  Pack middle[kPacks][kKnots], high[kPacks][kKnots], low[kPacks][kKnots];
  Pack weight[kPacks], gamma[kPacks], variance[kPacks];
  Pack shrunk[kPacks], for_gamma[kPacks], wary[kPacks];
  const DepthTerms course(in, rank_grid);
  DriftLanes every[] = {DriftLanes(in, rank_grid, course, regimes, Index * kLanes, shared)...};
  take_in_cells(every, in.cells);
  const double z = shared.centre_z + shared.centre_size * course.size;
  for (std::size_t i = 0; i < kPacks; ++i) {
    DriftLanes& lanes = every[i];
    lanes.finish();
    lanes.curve(z, 0, middle[i]);
    if (in.upper_end)
      lanes.curve(z + shared.high_z + shared.high_size * course.size, shared.high_bend, high[i]);
    lanes.curve(z - shared.low_z, 0, low[i]);
    weight[i] = lanes.score;
    gamma[i] = lanes.gamma;
    variance[i] = lanes.gamma_variance;
    shrunk[i] = lanes.score + lanes.lean();
    for_gamma[i] = lanes.score + lanes.gamma_lean();
    wary[i] = lanes.lost() > 0.0 ? all(-1e30) : lanes.score;
  }
  to_shares(weight);
  to_shares(shrunk);
  to_shares(for_gamma);
  to_shares(wary);
  for (std::size_t i = 0; i < kPacks; ++i) wary[i] = weight[i] + shared.uncut * wary[i];
  const auto mean_by = [](const Pack* shares, const auto& value) {
    Pack terms{};
    for (std::size_t i = 0; i < kPacks; ++i) terms += shares[i] * value(i);
    return sum(terms);
  };
  const auto mean = [&](const auto& value) { return mean_by(shrunk, value); };
  Pack centres[kKnots];
  for (std::size_t knot = 0; knot < kKnots; ++knot) {
    centres[knot] = shrunk[0] * middle[0][knot];
    for (std::size_t i = 1; i < kPacks; ++i) centres[knot] += shrunk[i] * middle[i][knot];
  }
  sum_each(centres, kKnots, out.centre);
  reach_of<16>(low, weight, out.centre, -1, out.below);
  if (in.upper_end) {
    reach_of<6>(high, wary, out.centre, 1, out.above);
    allow_for_surprise(in, rank_grid, shared, course.size, out.above);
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
  out.barely_ending = mean([&](std::size_t i) { return every[i].barely_cut(); });
}

void drift(const DriftInput& in, const RankGrid& rank_grid, const Regime* regimes,
           const Calibration& shared, DriftOutput& out) {
  using Few = std::make_index_sequence<kForAllSizes / kLanes>;
  using All = std::make_index_sequence<kRegimeCount / kLanes>;
  if (in.large > 0) return drift_in_packs(in, rank_grid, regimes, shared, out, All());
  drift_in_packs(in, rank_grid, regimes, shared, out, Few());
}

// NOLINTEND(*-avoid-c-arrays)

}  // namespace
}  // namespace tailwise::detail
