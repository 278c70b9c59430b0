// The rule of the truncated Pareto paper. Taken as it is written, it costs O(k) at every k. But the
// correlation is smooth in the log of the odds, so it is kept as running sums at a few fixed odds,
// and read off between them to about eight digits.
#include <algorithm>
#include <array>
#include <vector>

#include "models/estimators/criteria.hpp"
#include "models/estimators/logs.hpp"

namespace tailwise::detail {
namespace {

/// The sums of x and its square over the first points of the plot.
struct PlotSums {
  std::size_t count = 0;
  double x = 0, xx = 0;
};

/// The plot of the log drops against log(first + j), for j from 0.
class PlotAtOdds {
 public:
  explicit PlotAtOdds(double first) : step_(1 / first) {}

  /// Times the spread of x. The count must not decrease from one call to the next.
  double squared_correlation(const double* x, const PlotSums& sums) {
    while (done_ < sums.count) {
      if (done_ % kBlock == 0) {
        for (std::size_t j = 0; j < kBlock; ++j)
          logs_[j] = step_ * static_cast<double>(static_cast<int>(done_ + j));
        kernels().log1ps(logs_.data(), kBlock);
      }
      const std::size_t end = std::min(sums.count, done_ - done_ % kBlock + kBlock);
      auto [y, yy, xy] = totals_;
      for (std::size_t j = done_; j < end; ++j) {
        const double own = logs_[j % kBlock];
        y += own;
        yy += own * own;
        xy += own * x[j];
      }
      totals_ = {y, yy, xy};
      done_ = end;
    }
    const auto count = static_cast<double>(static_cast<int>(done_));
    const auto [y, yy, xy] = totals_;
    return square(count * xy - sums.x * y) / (count * yy - y * y);
  }

 private:
  static constexpr std::size_t kBlock = 64;
  double step_;
  std::size_t done_ = 0;
  std::array<double, 3> totals_{};
  std::array<double, kBlock> logs_;
};

class PlotsAtAnyOdds {
 public:
  static constexpr double kSpacing = 0.25;

  PlotsAtAnyOdds(const double* x, double first) : x_(x), first_(first) {}

  /// Of the first `count` points against log(first exp(lift) + j). The count must not decrease.
  double squared_correlation(std::size_t count, double lift) {
    for (; sums_.count < count; ++sums_.count) {
      sums_.x += x_[sums_.count];
      sums_.xx += square(x_[sums_.count]);
    }
    const auto node = static_cast<std::size_t>(static_cast<int>(lift / kSpacing));
    while (plots_.size() < node + kWeights.size())
      plots_.emplace_back(first_ * std::exp(kSpacing * (static_cast<double>(plots_.size()) - 2)));
    const double spread = static_cast<double>(count) * sums_.xx - square(sums_.x);
    if (lift == 0) return plots_[2].squared_correlation(x_, sums_) / spread;
    // Lagrange's polynomial through the six nearest, with its products built up as it goes.
    double away = lift / kSpacing - static_cast<double>(node) + 2;
    double product = 1;
    double total = 0;
    for (std::size_t i = 0; i < kWeights.size(); ++i, away -= 1) {
      total =
          total * away + product * kWeights[i] * plots_[node + i].squared_correlation(x_, sums_);
      product *= away;
    }
    return total / spread;
  }

 private:
  static constexpr std::array<double, 6> kWeights{-1. / 120, 1. / 24,  -1. / 12,
                                                  1. / 12,   -1. / 24, 1. / 120};
  const double* x_;
  double first_;
  PlotSums sums_;
  std::vector<PlotAtOdds> plots_;
};

/// Turns the mean of each exponential variable that is cut off at 1 into exp(its rate) - 1.
void solve_cut_rates(Buffer<double>& means) {
  Buffer<double> rates(means.size());
  Buffer<double> grown(means.size());
  std::transform(means.begin(), means.end(), rates.begin(), first_cut_rate);
  for (int round = 0;; ++round) {
    std::copy(rates.begin(), rates.end(), grown.begin());
    kernels().expm1s(grown.data(), grown.size());
    if (round == 2) break;
    for (std::size_t i = 0; i < rates.size(); ++i) {  // Newton's step
      const double c = rates[i];
      const double a = 1 / c;
      const double b = 1 / grown[i];
      rates[i] = c < 1e-3 ? c : c + (a - b - means[i]) / (a * a - b * b - b);
    }
  }
  means = std::move(grown);
}

}  // namespace

Straightest straightest_qq(const TruncatedPareto& method, Top top) {
  constexpr double kFlattest = 0.5 - 1e-6;  // the estimator finds no root nearer to a half
  top.size = std::min(top.size, kDeepestRule + 1);
  if (top.size <= method.trim + 11) return {};
  const Top rest = top.without_first(method.trim);
  const Buffer<double> drops = log_drops(rest);
  Buffer<double> totals = spacings(rest);
  accumulate(totals);

  // Past 5,000 only every 1% of k is tried.
  Buffer<std::size_t> ks;
  Buffer<double> odds;
  for (std::size_t k = method.trim + 11; k < top.size; k += k < 5000 ? 1 : k / 100) {
    const std::size_t used = k - method.trim;
    const double mean = totals[used - 1] / (static_cast<double>(used) * drops[used]);
    if (!(mean < kFlattest)) continue;
    ks.push_back(k);
    odds.push_back(mean);
  }
  solve_cut_rates(odds);
  const auto first = static_cast<double>(method.trim + 1);
  Buffer<double> lifts(ks.size());
  for (std::size_t i = 0; i < ks.size(); ++i) {
    const auto k = static_cast<double>(ks[i]);
    const double slot = std::min(first / (k + 1), 0.999);
    odds[i] = k * std::max((1 - slot) / odds[i] - slot, 0.0);  // times n
    lifts[i] = odds[i] / first;
  }
  kernels().log1ps(lifts.data(), lifts.size());

  PlotsAtAnyOdds plots(drops.data(), first);
  Straightest best;
  double highest = -1;
  for (std::size_t i = 0; i < ks.size(); ++i) {
    const double straightness = plots.squared_correlation(ks[i] - method.trim, lifts[i]);
    if (!(straightness > highest)) continue;
    highest = straightness;
    best = {ks[i], odds[i] / static_cast<double>(top.n)};
  }
  return best;
}

}  // namespace tailwise::detail
