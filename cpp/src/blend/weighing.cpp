#include "blend/weighing.hpp"

#include <algorithm>

namespace tailwise::detail {
namespace {

/// What a model earns, in log likelihood, for each cell that it explains. At 1/2 a true model
/// would be indifferent to going deeper.
constexpr double kCellReward = 1.16;
/// The deepest threshold stands for all deeper ones too: for a law that holds throughout.
constexpr double kDeepestBonus = 1.7;

/// The edges to try as thresholds, the highest first.
std::vector<std::size_t> ladder(const std::vector<Edge>& edges, bool only_deepest) {
  constexpr double kFewestValues = 20;
  std::vector<std::size_t> rungs;
  for (std::size_t edge = edges.size(); edge-- > 2;) {
    if (!rungs.empty()) {
      if (only_deepest || edges[edge].rank < kFewestValues) break;
      if (1.45 * edges[edge].rank > edges[rungs.back()].rank) continue;
    }
    rungs.push_back(edge);
  }
  std::reverse(rungs.begin(), rungs.end());
  return rungs;
}

/// A family with one setting of its zero, and its latest fit.
struct Candidate {
  std::size_t family;
  double zero;
  double log_prior;
  std::optional<Component> last{};
};

/// Counts may have been rounded down or up as well as to the nearest, which moves the true zero
/// by half a step. That matters to the families that are tied to it.
std::vector<Candidate> candidates(double half_step) {
  std::vector<Candidate> all;
  for (std::size_t family = 0; family < families().size(); ++family) {
    if (half_step == 0 || !families()[family].takes_logs()) {
      all.push_back({family, 0, 0});
      continue;
    }
    for (const double zero : {0.0, -half_step, half_step})
      all.push_back({family, zero, -std::log(3.0)});
  }
  return all;
}

/// Goes down the rungs, giving a candidate up once it has fallen hopelessly behind.
void climb_down(const Outline& outline, const std::vector<std::size_t>& rungs,
                std::vector<Candidate> climbers, std::vector<Component>& components) {
  constexpr double kHopeless = 15;
  double to_beat = -kInfinity;
  for (const std::size_t edge : rungs) {
    for (Candidate& c : climbers) {
      if (c.last && c.last->weight < to_beat - kHopeless) continue;
      auto found = fit_component(c.family, outline, edge, c.zero, c.last ? &*c.last : nullptr);
      if (!found) continue;
      found->weight += c.log_prior + kCellReward * static_cast<double>(edge) +
                       (edge == rungs.back() ? kDeepestBonus : 0);
      components.push_back(*found);
      c.last = found;
    }
    for (const Component& c : components) {
      if (c.edge <= edge) to_beat = std::max(to_beat, c.weight);
    }
  }
}

/// Turns log marginal likelihoods into shares, and drops those too slight to matter.
void share_out(std::vector<Component>& components) {
  double best = -kInfinity;
  for (const Component& c : components) best = std::max(best, c.weight);
  const auto slight = [&](const Component& c) { return c.weight < best - 7; };
  components.erase(std::remove_if(components.begin(), components.end(), slight), components.end());
  double total = 0;
  for (Component& c : components) total += c.weight = std::exp(c.weight - best);
  for (Component& c : components) c.weight /= total;
}

}  // namespace

std::vector<Component> weigh(const Outline& outline, bool only_deepest, double half_step) {
  std::vector<Component> components;
  climb_down(outline, ladder(outline.edges, only_deepest), candidates(half_step), components);
  share_out(components);
  return components;
}

}  // namespace tailwise::detail
