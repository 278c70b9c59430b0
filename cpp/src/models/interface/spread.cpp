#include "models/interface/spread.hpp"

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

class Percentiles final : public Spread {
 public:
  Percentiles(Curves draws, double level, bool lean)
      : draws_(std::move(draws)), level_(level), lean_(lean) {}
  Interval of(const Functional& f) const override { return percentiles(f, draws_, level_, lean_); }
  double precision() const override { return 1e-4; }

 private:
  Curves draws_;
  double level_;
  bool lean_;
};

class Corners final : public Spread {
 public:
  explicit Corners(Curves corners) : corners_(std::move(corners)) {}
  Interval of(const Functional& f) const override {
    Interval range{kNaN, kNaN};
    for (const CurvePtr& corner : corners_) {
      const double value = f(*corner);
      range = hull(range, {value, value});
    }
    return range;
  }

 private:
  Curves corners_;
};

class Hull final : public Spread {
 public:
  explicit Hull(std::vector<SpreadPtr> spreads) : spreads_(std::move(spreads)) {}
  Interval of(const Functional& f) const override {
    Interval range{kNaN, kNaN};
    for (const SpreadPtr& spread : spreads_) range = hull(range, spread->of(f));
    return range;
  }

 private:
  std::vector<SpreadPtr> spreads_;
};

}  // namespace

SpreadPtr hull_of(std::vector<SpreadPtr> spreads) {
  return std::make_shared<Hull>(std::move(spreads));
}

SpreadPtr percentiles_over(Curves draws, double level, bool lean) {
  return std::make_shared<Percentiles>(std::move(draws), level, lean);
}

SpreadPtr range_over(Curves corners) { return std::make_shared<Corners>(std::move(corners)); }

}  // namespace tailwise::detail
