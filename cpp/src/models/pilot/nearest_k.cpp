#include <algorithm>
#include <array>
#include <vector>

#include "models/pilot/pilot.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

constexpr std::size_t kTried = 16;
/// How many of the values are expected to pass each of the levels that are compared.
constexpr std::array<double, 3> kExpected{4, 1, 0.2};
/// Another is passed by k to this power.
constexpr double kWithin = 0.7;
/// These two are in widths of the pilot's interval. The first is what a k that is e times as large
/// is worth, for its smaller variance. The second is how far above the pilot the rule aims, because
/// that leans to the lighter side of any tail that a named method is made for.
constexpr double kWorthOfDepth = 0.06;
constexpr double kAim = 0.03;

/// Measures how far curves lie from the pilot's at one depth, in widths of its 95% interval, on the
/// scale of logs of distances from its threshold.
class PilotDistance {
 public:
  PilotDistance(const TailCurve& centre, const TailCurve& low, const TailCurve& high, double depth)
      : depth_(depth),
        origin_(centre.threshold()),
        unit_(centre.level(depth) - origin_),
        width_(std::max(logs(high) - logs(low), 0.01)) {}

  double offset(const TailCurve& curve) const {
    return unit_ > 0 && unit_ < kInfinity ? logs(curve) / width_ : 0;
  }

 private:
  double logs(const TailCurve& curve) const {
    return std::log(std::clamp((curve.level(depth_) - origin_) / unit_, 1e-3, 1e30));
  }

  double depth_;
  double origin_;
  double unit_;
  double width_;
};

/// Falling in equal ratios.
std::vector<std::size_t> ks_between(double least, double most) {
  std::vector<std::size_t> ks;
  const double ratio = std::pow(least / most, 1.0 / (kTried - 1));
  for (double k = most; ks.size() < kTried; k *= ratio)
    ks.push_back(static_cast<std::size_t>(k + 1e-6));
  ks.erase(std::unique(ks.begin(), ks.end()), ks.end());
  return ks;
}

// Every such fit comes this way, and a stream takes longer to set up than this does.
std::string reason_for(std::size_t k, const std::vector<std::size_t>& ks,
                       std::optional<double> target) {
  return "k = " + std::to_string(k) + " was chosen among " + std::to_string(ks.size()) +
         " values from " + std::to_string(ks.back()) + " to " + std::to_string(ks.front()) +
         ", as the one that brings " +
         (target ? text("the 1-in-", one_in(*target), " level and those") : "the levels") +
         " near the most extreme value closest to the automatic fit's, with a preference for a "
         "larger k.";
}

}  // namespace

std::optional<Nearest> nearest_k(const FitWithoutK& fit, const ConfidenceBand& pilot) {
  const Top usable = top_for_rule(fit, Rule::standard);
  const auto n = static_cast<double>(usable.n);
  // A bootstrap needs some of the values past the threshold.
  const auto held = static_cast<double>(std::min(fit.plan->sample.kept(), kDeepestRule + 1));
  const double most = std::min(static_cast<double>(usable.size - 1),
                               std::max(std::min(0.45 * n, 0.7 * held), 10.0));
  // A level of interest must lie well above the threshold. One in the body is read off the data.
  std::optional<double> target = fit.plan->target;
  if (!(2 * n * target.value_or(1) < most)) target.reset();
  const std::vector<std::size_t> ks =
      ks_between(std::max(std::min(12.0, most / 2), 2 * n * target.value_or(0)), most);

  const CurvePtr low = pilot.at(-ConfidenceBand::kUsual);
  const CurvePtr high = pilot.at(ConfidenceBand::kUsual);
  std::vector<PilotDistance> sticks;
  for (const double expected : kExpected) {
    sticks.emplace_back(*pilot.centre(), *low, *high, std::log(pilot.n() / expected));
    // The caller's own level counts as much as these together.
    if (target) sticks.emplace_back(*pilot.centre(), *low, *high, -std::log(*target));
  }

  const Top top = usable.first(ks.front() + 1);
  const Solvers solvers = fit.estimator.prepare(top);
  Estimate best;
  double lowest = kInfinity;
  for (const std::size_t k : ks) {
    const double handicap = -kWorthOfDepth * std::log(static_cast<double>(k));
    if (handicap >= lowest) break;  // not even a perfect match would win
    Estimate e;
    solve(fit.estimator, solvers(k, false), top, k, e);
    if (e.status != Status::ok) continue;
    const MethodTail curve(fit.estimator, e);
    double squares = 0;
    for (const PilotDistance& stick : sticks) squares += square(stick.offset(curve) - kAim);
    // One more level, well within the data, keeps out a fit that meets the others by chance.
    if (const double within = std::log(pilot.n()) - kWithin * std::log(e.count());
        within > pilot.centre()->start() + 0.3)
      squares += square(PilotDistance(*pilot.centre(), *low, *high, within).offset(curve));
    const double score = handicap + std::sqrt(squares / static_cast<double>(sticks.size()));
    if (!(score < lowest)) continue;
    lowest = score;
    best = e;
  }
  if (best.k == 0) return std::nullopt;
  return Nearest{best, reason_for(best.k, ks, target)};
}

}  // namespace tailwise::detail
