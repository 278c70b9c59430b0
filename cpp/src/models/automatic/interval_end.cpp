// One end of the automatic fit's interval. Most callers want a level or two beyond the data, so its
// table is built only once something else is asked.
#include <algorithm>
#include <array>
#include <atomic>
#include <mutex>

#include "models/automatic/confidence_band.hpp"
#include "support/kernels/kernels.hpp"

namespace tailwise::detail {

class ConfidenceBand::End final : public TailCurve {
 public:
  End(ConfidenceBand band, double z) : band_(std::move(band)), z_(z) {}

  double threshold() const override { return table().threshold(); }
  double start() const override { return band_.centre_->start(); }
  double level(double depth) const override {
    const bool few = asked_.load(std::memory_order_relaxed) < kFewLevels;
    if (few) ++asked_;
    const std::optional<double> found = few ? band_.far_end(z_, depth) : std::nullopt;
    return found ? *found : table().level(depth);
  }
  double depth(double level) const override { return table().depth(level); }
  double endpoint() const override { return table().endpoint(); }
  double growth() const override { return table().growth(); }
  std::vector<Parameter> parameters() const override { return {{"gamma", gamma()}}; }
  double mean_payment(double from, double retention, double limit,
                      double precision) const override {
    return table().mean_payment(from, retention, limit, precision);
  }

 private:
  double gamma() const { return band_.gamma() + z_ * band_.gamma_error(); }
  const KnotCurve& table() const {
    std::call_once(built_, [this] {
      table_ =
          std::make_unique<KnotCurve>(band_.ends(z_, nullptr), band_.centre_->floor(), gamma());
      asked_ = kFewLevels;
    });
    return *table_;
  }

  ConfidenceBand band_;
  double z_;
  static constexpr int kFewLevels = 6;
  mutable std::atomic<int> asked_{0};
  mutable std::once_flag built_;
  mutable std::unique_ptr<KnotCurve> table_;
};

CurvePtr ConfidenceBand::at(double z) const { return std::make_shared<End>(*this, z); }

// Each knot of the table is raised to those before it. Only knots within the data are dear to work
// out, and a bound on them shows whether they matter.
std::optional<double> ConfidenceBand::far_end(double z, double depth) const {
  const std::vector<KnotCurve::Knot>& knots = centre_->knots();
  const std::size_t count = parts_.reaches.size();
  if (count == 0 || count > kKnots || count == knots.size()) return std::nullopt;
  const KnotCurve::Knot* own = &knots[knots.size() - count];
  const double fewest = 0.95 * kFewestForRanks;
  const double beyond = std::log(parts_.n / fewest);
  std::size_t first_far = 0;
  while (first_far < count && own[first_far].depth < beyond) ++first_far;
  std::size_t next = first_far;
  while (next < count && own[next].depth <= depth) ++next;
  if (first_far == 0 || next == first_far || next == count) return std::nullopt;

  std::array<double, kKnots> growths;  // NOLINT(*-member-init)
  const double stretch = stretch_for(z);
  for (std::size_t i = 0; i <= next; ++i) growths[i] = stretch * parts_.reaches[i].on_side(z);
  kernels().expm1s(growths.data(), next + 1);
  const auto highest = [&](std::size_t from, std::size_t to, double so_far) {
    for (std::size_t i = from; i < to; ++i)
      so_far = std::max(so_far, end_of(own[i].level, own[i].level, growths[i], z));
    return so_far;
  };
  const double by_ranks =
      z < 0 ? own[-1].level
            : centre_->level(own[first_far - 1].depth + z / std::sqrt(fewest + kRankOffset));
  const double before = highest(first_far, next, -kInfinity);
  const double after = highest(next, next + 1, before);
  if (!(highest(0, first_far, by_ranks) <= before && after - centre_->floor() < kInfinity))
    return std::nullopt;
  return KnotCurve({{own[next - 1].depth, before}, {own[next].depth, after}}, centre_->floor(), 0)
      .level(depth);
}

}  // namespace tailwise::detail
