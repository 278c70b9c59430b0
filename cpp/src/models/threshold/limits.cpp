// How deep into a sample a method can go.
#include "data/sample/counted.hpp"
#include "models/threshold/threshold_model.hpp"
#include "support/text.hpp"

namespace tailwise::detail {

std::size_t largest_k(const SampleState& sample, const Frame& frame, const Traits& traits) {
  const std::size_t usable =
      traits.has(Traits::takes_logs) ? sample.positive_kept() : sample.kept();
  const std::size_t least = 2 + traits.spare;
  if (usable < least && usable < sample.kept()) {
    refuse(traits.name, " takes logarithms and needs ", frame.positive("threshold"),
           ", but there is no k that gives one. Use GPD or the automatic fit, or check which tail "
           "you want.");
  }
  require(usable >= least, "The sample kept too few values. Build it with a larger keep.");
  return usable - 1 - traits.spare;
}

void check_runs(const SampleState& sample, const Traits& traits, std::size_t k) {
  if (sample.is_counted() && !traits.has(Traits::takes_runs))
    check_repeats(k + 1 + traits.spare, traits.name);
}

Top top_for(const Plan& plan, const Traits& traits, std::size_t k, unsigned threads) {
  const SampleState& sample = plan.data();
  check_k(sample, k);
  require(k + traits.spare < sample.n, traits.name,
          " needs a value past the threshold, so k can be at most ", sample.n - 1 - traits.spare,
          ".");
  const std::size_t count = k + 1 + traits.spare;
  check_runs(sample, traits, k);
  Top top = (traits.has(Traits::takes_runs) ? sample.ranked(count, {threads})
                                            : sample.top(count, {threads}))
                .first(k + 1);
  if (traits.has(Traits::takes_logs) && !(top[k + traits.spare] > 0)) {
    refuse(traits.name, " takes logarithms and needs ", plan->frame.positive("threshold"),
           ", but at k = ", k, " it is ", plan->frame.outward(top[k + traits.spare]),
           ". The largest k that works is ", largest_k(plan.data(), plan->frame, traits), ".");
  }
  return top;
}

}  // namespace tailwise::detail
