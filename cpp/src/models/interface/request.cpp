#include "models/interface/request.hpp"

#include <algorithm>

#include "data/sample/intake.hpp"
#include "support/text.hpp"

namespace tailwise::detail {

void Request::set_covariates(Covariates given) {
  if (given.empty()) return;
  for (const Covariate& one : given.location) {
    for (const Covariate& other : given.scale) {
      const auto same = [](double a, double b) { return a == b || std::isnan(a + b); };
      require(one.name != other.name || std::equal(one.values.begin(), one.values.end(),
                                                   other.values.begin(), other.values.end(), same),
              "The covariate '", one.name,
              "' differs between the location and the scale. Rename one.");
    }
  }
  for (std::vector<Covariate>* list : {&given.location, &given.scale}) {
    for (Covariate& one : *list) {
      if (!one.values.empty()) sample = with_covariate(sample, one.name, one.values);
      one.values = {};
    }
  }
  covariates = std::make_shared<Covariates>(std::move(given));
}

std::size_t Request::count_beyond_threshold() const {
  const double given = threshold.value_or(0);
  const std::size_t count = data().count_above(data().sign() * given);
  require(count > 0, "No value is beyond the threshold ", given + shift(), "; the most extreme is ",
          sample.top(1)[0] + shift(), ". Use a less extreme threshold.");
  return count;
}

void check_within(const SampleState& sample, double largest, double bound) {
  require(largest <= sample.sign() * bound, "The bound ", bound, " is passed by the value ",
          sample.sign() * largest,
          ". A bound is a limit that no value passes: correct it or the data, or check the tail.");
}

void check_k(const SampleState& sample, std::size_t k) {
  require(k >= 1 && k < sample.n, "k must be from 1 to n - 1 = ", sample.n - 1, ", not ", k, ".");
}

Top top_over(const SampleState& sample, std::size_t k, double threshold, std::size_t spare,
             bool as_runs) {
  if (spare == 0) return (as_runs ? sample.ranked(k) : sample.top(k)).followed_by(threshold);
  const Top above = sample.top(k + spare);
  Buffer<double> values(above.x, above.x + above.size);
  values.insert(values.begin() + static_cast<std::ptrdiff_t>(k), threshold);
  return make_top(std::move(values), above.n).first(k + 1);
}

}  // namespace tailwise::detail
