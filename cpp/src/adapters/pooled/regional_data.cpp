#include "adapters/pooled/regional_data.hpp"

#include <algorithm>

#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

bool earlier(const InfluenceSeries::Move& a, const InfluenceSeries::Move& b) {
  return a.stretch < b.stretch;
}

/// Leaves one move for each stretch of this length. They must be in order.
void sum_by_stretch(InfluenceSeries& moves, long long exponent) {
  const double ratio = std::ldexp(1.0, static_cast<int>(moves.exponent - exponent));
  std::size_t size = 0;
  for (InfluenceSeries::Move move : moves.at) {
    if (ratio < 1)
      move.stretch = static_cast<long long>(std::floor(static_cast<double>(move.stretch) * ratio));
    if (size > 0 && moves.at[size - 1].stretch == move.stretch) {
      for (std::size_t j = 0; j < 2; ++j) move.by[j] += moves.at[size - 1].by[j];
      --size;
    }
    moves.at[size++] = move;
  }
  moves.at.resize(size);
  moves.exponent = exponent;
}

std::array<double, 2> squares_of(const InfluenceSeries& moves) {
  std::array<double, 2> sums{};
  for (const InfluenceSeries::Move& move : moves.at)
    sums = {sums[0] + square(move.by[0]), sums[1] + square(move.by[1])};
  return sums;
}

}  // namespace

void RegionalData::add_influence(InfluenceSeries moves) {
  const auto total = std::find_if(totals_.begin(), totals_.end(), [&](const InfluenceSeries& one) {
    return one.clock == moves.clock;
  });
  if (total == totals_.end()) {
    totals_.push_back(std::move(moves));
    return;
  }
  if (total->exponent < moves.exponent) sum_by_stretch(*total, moves.exponent);
  if (moves.exponent < total->exponent) sum_by_stretch(moves, total->exponent);
  std::vector<InfluenceSeries::Move> both(total->at.size() + moves.at.size());
  std::merge(total->at.begin(), total->at.end(), moves.at.begin(), moves.at.end(), both.begin(),
             earlier);
  total->at = std::move(both);
  sum_by_stretch(*total, total->exponent);
}

void RegionalData::add(const SiteLikelihood& likelihood, InfluenceSeries moves) {
  likelihoods_.push_back(likelihood);
  if (!std::is_sorted(moves.at.begin(), moves.at.end(), earlier))
    std::stable_sort(moves.at.begin(), moves.at.end(), earlier);
  sum_by_stretch(moves, moves.exponent);
  std::array<double, 2> factors = squares_of(moves);
  if (!(factors[1] > 0 && std::isfinite(factors[0] + factors[1]))) return;
  for (double& factor : factors) factor = factor > 0 ? 1 / std::sqrt(factor) : 0;
  for (InfluenceSeries::Move& move : moves.at)
    move.by = {factors[0] * move.by[0], factors[1] * move.by[1]};
  add_influence(std::move(moves));
  ++timed_;
}

void RegionalData::append(const RegionalData& later) {
  likelihoods_.insert(likelihoods_.end(), later.likelihoods_.begin(), later.likelihoods_.end());
  for (const InfluenceSeries& moves : later.totals_) add_influence(moves);
  timed_ += later.timed_;
}

// The square of a sum of unit vectors is their count plus the correlations of all their pairs.
double RegionalData::correlation() const {
  if (timed_ < 2) return 0;
  std::array<double, 2> sums{};
  for (const InfluenceSeries& moves : totals_) {
    const std::array<double, 2> own = squares_of(moves);
    sums = {sums[0] + own[0], sums[1] + own[1]};
  }
  const auto count = static_cast<double>(timed_);
  return std::clamp((std::max(sums[0], sums[1]) - count) / (count * (count - 1)), 0.0, 1.0);
}

}  // namespace tailwise::detail
