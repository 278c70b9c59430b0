// What the caller asked for.
#pragma once

#include <cstddef>
#include <optional>

#include "adapters/filtered/filter.hpp"
#include "adapters/pooled/borrowed.hpp"
#include "data/sample/sample_state.hpp"
#include "tailwise/fit.hpp"

namespace tailwise::detail {

struct Request {
  Method method;
  Sample sample;
  /// As the caller gave them.
  std::optional<std::size_t> k{};
  std::optional<double> threshold{};
  std::optional<double> target{};
  std::optional<double> bound{};
  /// Set if it was stored in format 1, whose intervals it must go on giving.
  bool from_format_1 = false;
  /// Null if there are none. It holds their names, and the sample their values.
  std::shared_ptr<const Covariates> covariates{};
  /// Set for a fit of the year's most extreme value: how many values a year has.
  std::optional<double> yearly{};
  /// Whether the sample holds the storm peaks that were picked for such a fit.
  bool of_storms = false;
  /// Null if there is none.
  std::shared_ptr<const std::vector<History>> history{};
  /// Null unless the series was offered to a pool.
  std::shared_ptr<const Borrowed> borrowed{};
  /// Set for a fit of the next value. The sample then holds what `rescaled` gave, and it, the
  /// threshold, the bound and the curve all lack the filter's mean.
  std::shared_ptr<const Filter> filter{};

  double shift() const { return filter ? filter->mean : 0; }
  const SampleState& data() const { return state_of(sample); }
  bool is_pooled() const { return borrowed && borrowed->pooled(); }
  /// Whether some years' maxima are known only roughly, or from outside the sample.
  bool is_incomplete() const {
    return history || data().is_partial() || !data().quiet.years.empty();
  }
  /// The probability that rules for k have in mind.
  double probability_of_interest() const {
    return target.value_or(0.2 / static_cast<double>(sample.n()));
  }
  /// The one that notes quote a level for.
  double probability_to_quote() const {
    if (yearly || filter) return 0.01;
    return target.value_or(std::pow(10.0, -std::ceil(std::log10(sample.n()))));
  }
  /// Joins their values to the sample. One without values names a column that it has already.
  void set_covariates(Covariates given);
  /// How many values pass the given threshold. Throws DataError if none does.
  std::size_t count_beyond_threshold() const;
};

constexpr const char* kNameALaw =
    "Only GEV and GPD take covariates or a pool. Name one of them: for yearly maxima, "
    "GEV(prior=True) or --prior.";

/// Throws DataError if `largest`, which faces up, passes the bound.
void check_within(const SampleState& sample, double largest, double bound);
/// Throws DataError unless the sample has a value below its top k.
void check_k(const SampleState& sample, std::size_t k);
/// The top k values, and then the threshold. The `spare` values after them follow it. `as_runs` is
/// whether they may be held as runs.
Top top_over(const SampleState& sample, std::size_t k, double threshold, std::size_t spare = 0,
             bool as_runs = false);

}  // namespace tailwise::detail
