#include "models/interface/confidence_set.hpp"

#include <algorithm>

namespace tailwise::detail {
namespace {

Interval percentiles(const Functional& f, const Curves& draws, double level, bool lean) {
  std::vector<double> values;
  values.reserve(draws.size());
  for (const auto& draw : draws) {
    const double value = f(*draw);
    if (!std::isnan(value)) values.push_back(value);
  }
  if (values.empty()) return {kNaN, kNaN};
  const auto outside = std::max<std::ptrdiff_t>(
      static_cast<std::ptrdiff_t>((1 - level) / 2 * static_cast<double>(values.size() + 1)) - 1, 0);
  std::sort(values.begin(), values.end());
  const auto moved_by = [&](std::ptrdiff_t shift) {
    return Interval{*(values.begin() + outside + shift), *(values.rbegin() + outside - shift)};
  };
  const Interval equal = moved_by(0);
  const bool positive = moved_by(-outside * 7 / 10).low > 0;
  const auto width = [&](const Interval& range) {
    return positive ? log_ratio(range.high, range.low) : range.high - range.low;
  };
  if (!lean || !(width(equal) > 0 && width(equal) < kInfinity)) return equal;
  double total = 0;
  double mean_shift = 0;
  for (std::ptrdiff_t shift = -outside * 7 / 10; shift <= outside * 7 / 10; ++shift) {
    const double weight = std::exp(-25 * width(moved_by(shift)) / width(equal));
    total += weight;
    mean_shift += weight * static_cast<double>(shift);
  }
  return moved_by(std::lround(mean_shift / total));
}

}  // namespace

ConfidenceSet hull_of(std::vector<ConfidenceSet> sets) {
  return {[sets = std::move(sets)](const Functional& f) {
    Interval range{kNaN, kNaN};
    for (const ConfidenceSet& set : sets) range = hull(range, set.of(f));
    return range;
  }};
}

ConfidenceSet percentiles_over(Curves draws, double level, bool lean) {
  return {[draws = std::move(draws), level, lean](const Functional& f) {
            return percentiles(f, draws, level, lean);
          },
          1e-4};
}

ConfidenceSet range_over(Curves corners) {
  return {[corners = std::move(corners)](const Functional& f) {
    Interval range{kNaN, kNaN};
    for (const CurvePtr& corner : corners) {
      const double value = f(*corner);
      range = hull(range, {value, value});
    }
    return range;
  }};
}

}  // namespace tailwise::detail
