#include "threshold/limits.hpp"

#include "base/text.hpp"
#include "model/request.hpp"

namespace tailwise::detail {

std::size_t largest_k(const SampleState& sample, const Traits& traits) {
  const std::size_t usable =
      traits.has(Traits::takes_logs) ? sample.positive_kept() : sample.kept();
  require(usable >= 2 || !traits.has(Traits::takes_logs) || usable == sample.kept(), traits.name,
          " takes logarithms and needs a ", sample.sign() > 0 ? "positive" : "negative",
          " threshold, but there is no k that gives one. Use GPD or the automatic fit, or check "
          "which tail you want.");
  require(usable >= 2, "The sample kept a single value. Build it with a larger keep.");
  return usable - 1;
}

Top top_for(const SampleState& sample, const Traits& traits, std::size_t k, unsigned threads) {
  check_k(sample, k);
  Top top = sample.top(k + 1, {threads});
  if (traits.has(Traits::takes_logs) && !(top[k] > 0)) {
    throw DataError(text(traits.name, " takes logarithms and needs a ",
                         sample.sign() > 0 ? "positive" : "negative", " threshold, but at k = ", k,
                         " it is ", sample.sign() * top[k], ". The largest k that works is ",
                         largest_k(sample, traits), "."));
  }
  return top;
}

}  // namespace tailwise::detail
