// A small generator that gives the same draws on every platform, and one stream to each task.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

namespace tailwise::detail {

/// SplitMix64. The standard distributions are left aside because their output is not specified.
class Random {
 public:
  Random(std::uint64_t seed, std::uint64_t stream) : state_(mix(mix(seed) + stream)) {}

  /// Strictly between 0 and 1.
  double uniform() {
    state_ += 0x9e3779b97f4a7c15ULL;
    return (static_cast<double>(mix(state_) >> 12U) + 0.5) * 0x1p-52;
  }
  double exponential() { return -std::log(uniform()); }
  std::size_t below(std::size_t count) {
    return static_cast<std::size_t>(uniform() * static_cast<double>(count));
  }

 private:
  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31U);
  }
  std::uint64_t state_;
};

/// The exceedance probabilities of the largest of n fresh observations, the largest first,
/// drawn one at a time without drawing the rest (Renyi's representation).
class TopProbabilities {
 public:
  TopProbabilities(std::size_t n, Random random) : left_(static_cast<double>(n)), random_(random) {}
  double next() {
    hazard_ += random_.exponential() / left_--;
    return -std::expm1(-hazard_);
  }

 private:
  double left_;
  Random random_;
  double hazard_ = 0;
};

}  // namespace tailwise::detail
