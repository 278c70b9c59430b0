#include "blend/refit.hpp"

#include <algorithm>

#include "blend/weighing.hpp"

namespace tailwise::detail {
namespace {

/// Half the step of whole numbers that are tied even among the top eighth, or else 0. They are
/// known by their steps being alike, so that the data's unit does not matter.
double half_step_of_counts(const Top& top) {
  const auto step_below = [&](std::size_t j) {
    const std::size_t next = top.count_above(std::nextafter(top[j], -kInfinity));
    return next < top.size && next - top.count_above(top[j]) > 1 ? top[j] - top[next] : 0;
  };
  const double step = step_below(top.size / 8);
  const double whole_steps = std::round(top[top.size / 8] / step);
  const bool on_grid = std::abs(top[top.size / 8] - whole_steps * step) < 1e-6 * step;
  return on_grid && whole_steps < 200 && std::abs(step_below(top.size / 16) - step) < 1e-6 * step
             ? step / 2
             : 0;
}

}  // namespace

std::shared_ptr<const Blend> fit_blend(const Top& top, std::optional<std::size_t> k) {
  const auto share = static_cast<std::size_t>(0.95 * static_cast<double>(top.n));
  const std::size_t deepest = k ? *k + 1 : std::min(share, top.size);
  if (top.size < 20 || deepest <= 8 || !std::isfinite(top[0] - top[top.size - 1])) return nullptr;
  Outline outline = outline_of(top, deepest);
  std::vector<Component> components = weigh(outline, k.has_value(), half_step_of_counts(top));
  if (components.empty()) return nullptr;
  auto blend = std::make_shared<const Blend>(std::move(outline), std::move(components), 0);
  return std::isfinite(blend->parameters()[0].raw) ? blend : nullptr;
}

}  // namespace tailwise::detail
