#include <algorithm>

#include "models/estimators/logs.hpp"
#include "models/threshold/rules.hpp"
#include "support/numerics/parallel.hpp"
#include "support/numerics/random.hpp"

namespace tailwise::detail {
namespace {

/// The k, at most `last`, that minimises the mean of (M2 - 2 M1^2)^2 over resamples of `size`.
/// That difference tends to 0 with a bias of the same order as Hill's, so no pilot is needed.
double best_k(const Buffer<double>& drops, std::size_t size, std::size_t last,
              const Execution& execution) {
  constexpr std::size_t kGroups = 10;  // summed in order, so that threads cannot change the sum
  constexpr std::size_t kDrawsInGroup = 50;
  constexpr std::size_t kFirst = 5;
  std::vector<std::vector<double>> errors(kGroups, std::vector<double>(last + 1));
  parallel_for(kGroups, execution, [&](std::size_t group, const Checkpoint& checkpoint) {
    for (std::size_t draw = 0; draw < kDrawsInGroup; ++draw) {
      checkpoint();
      TopProbabilities probabilities(size, Random(size, group * kDrawsInGroup + draw));
      const auto next = [&] {
        const double slot = probabilities.next() * static_cast<double>(drops.size());
        return drops[std::min(drops.size() - 1, static_cast<std::size_t>(slot))];
      };
      double previous = next();
      double sum = 0;
      double squares = 0;
      for (std::size_t k = 1; k <= last; ++k) {
        const auto count = static_cast<double>(k);
        const double gap = next() - previous;
        previous += gap;
        squares += gap * (2 * sum + count * gap);
        sum += count * gap;
        errors[group][k] += square(squares / count - 2 * square(sum / count));
      }
    }
  });
  std::vector<double>& total = errors[0];
  for (std::size_t group = 1; group < kGroups; ++group) {
    for (std::size_t k = 0; k <= last; ++k) total[k] += errors[group][k];
  }
  return static_cast<double>(std::min_element(total.begin() + kFirst, total.end()) - total.begin());
}

}  // namespace

std::size_t double_bootstrap(const Top& top, const Execution& execution) {
  const Buffer<double> drops = log_drops(top);
  const std::size_t second = top.size / 2;
  const auto first = static_cast<std::size_t>(static_cast<double>(top.size) * std::sqrt(0.5));
  const double k1 = best_k(drops, first, first - 1, execution);
  const double k2 =
      best_k(drops, second, std::min(second - 1, static_cast<std::size_t>(k1)), execution);
  const double share = std::log(k1) / std::log(static_cast<double>(first));
  const double k = k1 * k1 / k2 * std::pow(square(share / (2 - share)), 1 - share);
  return std::clamp<std::size_t>(static_cast<std::size_t>(std::lround(k)), 5, top.size - 1);
}

}  // namespace tailwise::detail
