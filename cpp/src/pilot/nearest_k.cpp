#include "pilot/nearest_k.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace tailwise::detail {
namespace {

constexpr std::size_t kTried = 16;
/// How many of the values are expected to pass each of the levels that are compared.
constexpr std::array<double, 3> kExpected{4, 1, 0.2};
/// These two are in widths of the pilot's interval. The first is what a k that is e times as large
/// is worth, for its smaller variance. The second is how far above the pilot the rule aims, because
/// that leans to the lighter side of any tail that a named method is made for.
constexpr double kWorthOfDepth = 0.06;
constexpr double kAim = 0.03;

/// In equal ratios. A level of interest that lies within the data must lie well above the threshold.
std::vector<std::size_t> ks_to_try(const Unsettled& fit, const Top& top) {
  const auto n = static_cast<double>(top.n);
  const double most = std::min(static_cast<double>(top.size - 1), std::max(0.45 * n, 10.0));
  const double past_target = 2 * n * fit.request.target.value_or(0);
  const double least = std::min(std::max(12.0, past_target < most ? past_target : 0), most / 2);
  std::vector<std::size_t> ks;
  for (std::size_t i = 0; i < kTried; ++i) {
    const double k = least * std::pow(most / least, static_cast<double>(i) / (kTried - 1));
    ks.push_back(static_cast<std::size_t>(k + 1e-6));
  }
  ks.erase(std::unique(ks.begin(), ks.end()), ks.end());
  return ks;
}

/// Whether the level of interest is one that a fit can give, and not one of the body.
bool follows_target(const Request& request, std::size_t most) {
  return request.target &&
         2 * *request.target * static_cast<double>(request.sample.n()) < static_cast<double>(most);
}

}  // namespace

Yardstick::Yardstick(const TailCurve& centre, const TailCurve& low, const TailCurve& high,
                     double depth)
    : depth_(depth),
      origin_(centre.threshold()),
      unit_(centre.level(depth) - origin_),
      width_(std::max(logs(high.level(depth)) - logs(low.level(depth)), 0.01)) {}

double Yardstick::logs(double level) const {
  return std::log(std::clamp((level - origin_) / unit_, 1e-3, 1e30));
}

double Yardstick::offset(const TailCurve& curve) const {
  return unit_ > 0 && unit_ < kInfinity ? logs(curve.level(depth_)) / width_ : 0;
}

Candidates nearest_k(const Unsettled& fit, const Fan& pilot, const Execution& execution) {
  const Top usable = top_for_rule(fit, Rule::standard);
  Candidates found{{}, ks_to_try(fit, usable)};

  const CurvePtr low = pilot.at(-Fan::kUsual);
  const CurvePtr high = pilot.at(Fan::kUsual);
  std::vector<Yardstick> sticks;
  const auto add = [&](double depth) { sticks.emplace_back(*pilot.centre(), *low, *high, depth); };
  for (const double expected : kExpected) {
    add(std::log(pilot.n() / expected));
    // The caller's own level counts as much as these together.
    if (follows_target(fit.request, found.tried.back()))
      add(-std::log(fit.request.probability_of_interest()));
  }

  std::vector<std::pair<double, std::size_t>> scores;
  for (const Estimate& e :
       estimates_at(fit.estimator, usable.first(found.tried.back() + 1), found.tried, execution)) {
    const MethodTail curve(fit.estimator, e);
    double squares = 0;
    for (const Yardstick& stick : sticks) squares += square(stick.offset(curve) - kAim);
    const double distance = std::sqrt(squares / static_cast<double>(sticks.size()));
    if (!std::isnan(distance))
      scores.emplace_back(distance - kWorthOfDepth * std::log(e.count()), e.k);
  }
  std::sort(scores.begin(), scores.end());
  for (const auto& [score, k] : scores) found.best_first.push_back(k);
  return found;
}

std::string reason_for(std::size_t k, const Candidates& found, const Request& request) {
  // Every such fit comes this way, and a stream takes longer to set up than this does.
  std::string words = "k = " + std::to_string(k) + " was chosen among " +
                      std::to_string(found.tried.size()) + " values from " +
                      std::to_string(found.tried.front()) + " to " +
                      std::to_string(found.tried.back()) + ", as the one that brings ";
  words += follows_target(request, found.tried.back())
               ? text("the 1-in-", counted_odds(request.probability_of_interest()),
                      " level and those near the largest value")
               : "the levels near the largest value";
  return words + " closest to the automatic fit's, with a preference for a larger k.";
}

}  // namespace tailwise::detail
