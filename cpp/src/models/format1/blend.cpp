#include "models/format1/blend.hpp"

#include <algorithm>
#include <cmath>

#include "support/numerics/quadrature.hpp"

namespace tailwise::detail {
namespace {

double joined_level(const Shape& shape, const Outline& outline, double depth) {
  return depth >= shape.start() ? shape.level(depth) : outline.level(depth);
}

/// The shape of the generalized Pareto law that bends as the tail does where the data end.
std::vector<Parameter> local_gamma(const TailCurve& tail, std::size_t n) {
  const double depth = std::max(std::log(static_cast<double>(n)) - 1, tail.start() + 1);
  const double middle = tail.level(depth);
  return {{"gamma", std::log((tail.level(depth + 1) - middle) / (middle - tail.level(depth - 1)))}};
}

/// One member of one family, with its own error in the depth of its threshold.
class Draw final : public TailCurve {
 public:
  Draw(std::shared_ptr<const Outline> outline, const Shape& shape, double threshold, double shift)
      : outline_(std::move(outline)), shape_(shape), threshold_(threshold), shift_(shift) {}

  double threshold() const override { return threshold_; }
  double start() const override { return shape_.start() - shift_; }
  double level(double depth) const override {
    return joined_level(shape_, *outline_, depth + shift_);
  }
  double depth(double level) const override {
    return (level >= threshold_ ? shape_.depth(level) : outline_->depth(level)) - shift_;
  }
  double endpoint() const override { return shape_.level(kInfinity); }
  double growth() const override { return shape_.growth(); }
  std::vector<Parameter> parameters() const override { return local_gamma(*this, outline_->n); }

 private:
  std::shared_ptr<const Outline> outline_;
  Shape shape_;
  double threshold_;
  double shift_;
};

Shape moved(const Component& component, double z0, double z1) {
  // The second coordinate goes first, so that an endpoint's gap can have its own distribution.
  const Matrix<2>& c = component.covariance;
  const double second = std::sqrt(c(1, 1));
  const double shared = second > 0 ? c(0, 1) / second : 0;
  Vector<2> step(shared * z1 + std::sqrt(std::max(c(0, 0) - shared * shared, 0.0)) * z0,
                 second * z1);
  const BlendFamily& family = families()[component.family];
  // That gap is about exponential, and the cube root of an exponential is about normal.
  if (family.is_cut())
    step[1] = 3 * std::log(std::max(1 + (step[1] - std::min(c(1, 1), 1.0) / 3) / 3, 0.01));
  return {family, component.anchor, component.x + step};
}

}  // namespace

Blend::Blend(Outline outline, std::vector<Component> components, double rounding)
    : outline_(std::make_shared<const Outline>(std::move(outline))),
      components_(std::move(components)),
      rounding_(rounding) {
  const std::vector<Edge>& edges = outline_->edges;
  double with_unit_errors = 0;
  for (const Component& c : components_) {
    parts_.push_back({c.shape(), c.weight, &c});
    if (c.unit_errors.factor == 0) continue;
    with_unit_errors += c.weight;
    if (unit_errors_ == nullptr || c.weight > unit_errors_->weight) unit_errors_ = &c;
  }
  if (with_unit_errors < 0.8) unit_errors_ = nullptr;
  // Risk is never reduced without naming the rows: slips that cannot be told from real values
  // widen the interval, and leave the estimate alone.
  keep_only(
      [&](const Part& part) {
        return (part.component->unit_errors.factor > 0) == (in_wrong_unit() > 0);
      },
      0);
  // One unbounded part, however slight, would leave a plainly bounded tail without an endpoint.
  keep_only([](const Part& part) { return std::isfinite(part.shape.level(kInfinity)); }, 0.9);

  std::vector<double> at_edge(edges.size());
  for (const Part& part : parts_) at_edge[part.component->edge] += part.weight;
  for (double below = at_edge[0]; below < 0.5 && edge_ + 1 < edges.size();)
    below += at_edge[++edge_];
  const double lowest = edges.back().value;
  if (!(lowest > 0)) origin_ = lowest - (edges[edges.size() - 2].value - lowest);
  start_ = invert_rising([&](double depth) { return level(depth); }, threshold());
}

template <class Wanted>
void Blend::keep_only(const Wanted& wanted, double least_share) {
  double share = 0;
  for (const Part& part : parts_) share += wanted(part) ? part.weight : 0;
  if (!(share > least_share)) return;
  parts_.erase(std::remove_if(parts_.begin(), parts_.end(), std::not_fn(wanted)), parts_.end());
  for (Part& part : parts_) part.weight /= share;
}

double Blend::level(double depth) const {
  const double unit = threshold() - origin_;
  double mean = 0;
  for (const Part& part : parts_) {
    const double distance = joined_level(part.shape, *outline_, depth) - origin_;
    mean += part.weight * log_ratio(std::max(distance, 1e-9 * unit), unit);
  }
  return mean < 1 ? threshold() + unit * std::expm1(mean) : origin_ + times_exp(unit, mean);
}

double Blend::depth(double value) const {
  if (value < threshold()) return std::min(start_, outline_->depth(value));
  return start_ +
         invert_rising(
             [&](double s) { return log_ratio(level(start_ + s) - origin_, value - origin_); }, 0);
}

double Blend::endpoint() const { return std::max(level(kInfinity), outline_->edges[0].value); }

double Blend::growth() const {
  double mean = 0;
  for (const Part& part : parts_) mean += part.weight * part.shape.growth();
  return mean;
}

std::vector<Parameter> Blend::parameters() const { return local_gamma(*this, outline_->n); }

std::vector<std::shared_ptr<const TailCurve>> Blend::draws(double level) const {
  const auto count = static_cast<std::size_t>(std::clamp(100 / (1 - level), 500.0, 100'000.0));
  std::vector<std::shared_ptr<const TailCurve>> tails;
  tails.reserve(count);
  auto component = components_.begin();
  double through = component->weight;
  for (std::size_t i = 0; i < count; ++i) {
    const double slot = static_cast<double>(i) + 0.5;
    while (through * static_cast<double>(count) < slot && component + 1 != components_.end()) {
      through += (++component)->weight;
    }
    // Multiples of these three numbers fill the unit cube evenly, and need no seed.
    const auto normal = [&](double step) {
      return normal_isf(std::clamp(std::fmod(slot * step, 1.0), 1e-7, 1 - 1e-7));
    };
    const double rank = outline_->edges[component->edge].rank;
    const double depth_error = std::sqrt(1 / rank - 1 / static_cast<double>(outline_->n));
    tails.push_back(std::make_shared<Draw>(
        outline_, moved(*component, normal(0.8191725133961645), normal(0.6710436067037893)),
        component->anchor.threshold, depth_error * normal(0.5497004779019703)));
  }
  return tails;
}

double Blend::gamma_error() const {
  double sum = 0;
  double squares = 0;
  double count = 0;
  for (const auto& draw : draws(0.8)) {
    const double gamma = draw->parameters()[0].raw;
    if (!std::isfinite(gamma)) continue;
    sum += gamma;
    squares += gamma * gamma;
    ++count;
  }
  return std::sqrt(squares / count - square(sum / count));
}

double Blend::misfit() const {
  const Component& best =
      *std::max_element(components_.begin(), components_.end(),
                        [](const Component& a, const Component& b) { return a.weight < b.weight; });
  // Wilson and Hilferty's normal form of the chi-squared distribution.
  const auto freedom = static_cast<double>(best.edge);
  const double variance = 2 / (9 * freedom);
  return (std::cbrt(best.deviance / freedom) - 1 + variance) / std::sqrt(variance);
}

double Blend::uncut_level(double depth) const {
  double weight = 0;
  double total = 0;
  for (const Component& c : components_) {
    if (families()[c.family].is_cut() || (c.unit_errors.factor > 0) != (in_wrong_unit() > 0))
      continue;
    weight += c.weight;
    total += c.weight * std::log(joined_level(c.shape(), *outline_, depth) - origin_);
  }
  return origin_ + std::exp(total / weight);
}

Interval Blend::disagreement(double depth) const {
  std::vector<std::pair<double, double>> levels;
  levels.reserve(parts_.size());
  for (const Part& part : parts_) {
    levels.emplace_back(joined_level(part.shape, *outline_, depth), part.weight);
  }
  std::sort(levels.begin(), levels.end());
  Interval range{levels.front().first, levels.front().first};
  double below = 0;
  for (const auto& [value, weight] : levels) {
    if (below < 0.2) range.low = value;
    if (below < 0.8) range.high = value;
    below += weight;
  }
  return range;
}

namespace {

double depth_of(const Edge& edge, std::size_t n) {
  return std::log(static_cast<double>(n) / edge.rank);
}

}  // namespace

double Outline::level(double depth) const {
  auto lower = edges.begin() + 1;
  while (lower + 1 != edges.end() && depth_of(*lower, n) > depth) ++lower;
  const Edge& upper = *(lower - 1);
  const double share = (depth - depth_of(*lower, n)) / std::log(lower->rank / upper.rank);
  return lower->value + share * (upper.value - lower->value);
}

double Outline::depth(double level) const {
  auto lower = edges.begin() + 1;
  while (lower + 1 != edges.end() && lower->value > level) ++lower;
  const Edge& upper = *(lower - 1);
  const double share = (level - lower->value) / (upper.value - lower->value);
  return depth_of(*lower, n) + share * std::log(lower->rank / upper.rank);
}

}  // namespace tailwise::detail
