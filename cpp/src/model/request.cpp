#include "model/request.hpp"

#include "base/text.hpp"

namespace tailwise::detail {

std::size_t Request::count_beyond_threshold() const {
  const double given = threshold.value_or(0);
  const std::size_t count = data().count_above(data().sign() * given);
  require(count > 0, "No value is beyond the threshold ", given, "; the most extreme is ",
          sample.top(1)[0], ". Use a less extreme threshold.");
  return count;
}

void check_k(const SampleState& sample, std::size_t k) {
  require(k >= 1 && k < sample.n, "k must be from 1 to n - 1 = ", sample.n - 1, ", not ", k, ".");
}

Top top_over(const SampleState& sample, std::size_t k, double threshold, std::size_t spare) {
  const Top above = sample.top(k + spare);
  Buffer<double> values(above.x, above.x + above.size);
  values.insert(values.begin() + static_cast<std::ptrdiff_t>(k), threshold);
  return make_top(std::move(values), above.n).first(k + 1);
}

}  // namespace tailwise::detail
