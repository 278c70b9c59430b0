#include <algorithm>

#include "data/calendar/period.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

Stated union_of(std::vector<Span> spans) {
  std::sort(spans.begin(), spans.end(), [](Span a, Span b) { return a.first < b.first; });
  Stated all;
  for (const Span span : spans) {
    if (all.spans.empty() || span.first > all.spans.back().last) all.spans.push_back(span);
    all.spans.back().last = std::max(all.spans.back().last, span.last);
  }
  for (const Span span : all.spans) all.years += (span.last - span.first) / kDaysInYear;
  return all;
}

}  // namespace

Stated stated_years(double years) {
  require(years > 0 && std::isfinite(years), "The period observed must be positive, not ", years,
          " years.");
  return {years};
}

Stated stated_span(Span span) {
  require(span.first < span.last,
          "The period must end after it begins. Give its first and its last date.");
  return union_of({span});
}

Stated together(const Stated& first, const Stated& second, double dated) {
  if (!first.spans.empty() && !second.spans.empty()) {
    std::vector<Span> spans = first.spans;
    spans.insert(spans.end(), second.spans.begin(), second.spans.end());
    return union_of(std::move(spans));
  }
  const double longer = std::max(first.years, second.years);
  const double both = first.years + second.years;
  if (dated > 0) {
    // Dates that fit into the longer period lie in it. Otherwise they show how far the two overlap.
    if (dated <= 1.01 * longer) return first.years >= second.years ? first : second;
    return {dated < 0.9 * both ? dated : both};
  }
  require(std::abs(first.years - second.years) <= 1e-3 * longer, "The samples have periods of ",
          first.years, " and ", second.years,
          " years, which may or may not overlap. Give each period as a first and a last date.");
  return {first.years, Stated::Source::merged};
}

}  // namespace tailwise::detail
