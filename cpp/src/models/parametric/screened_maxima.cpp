#include "models/parametric/screened_maxima.hpp"

#include <algorithm>
#include <numeric>

#include "support/kernels/kernels.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise::detail {
namespace {

// A value stands apart if its distance from the median is this many times both the root mean square
// of the others' and the next one's. About three real records in a hundred have such a value.
constexpr double kFarOfUsual = 9;
constexpr double kFarOfNext = 2.7;
/// Where the others are too tied to show a spread, it is this many times the farthest of them.
constexpr double kFarOfTies = 100;
/// At most one value in so many stands apart at either end, or is among the lowest.
constexpr std::size_t kOneIn = 7;
constexpr std::size_t kMostLowest = 3;
/// With less weight than this, a value is discounted.
constexpr double kLeastWeight = 0.05;

/// From `reach` beyond the centre, the weight falls as the cube of the distance.
struct Fence {
  double centre = 0, reach = kInfinity;

  double weight(double value) const {
    if (!(value - centre > reach)) return 1;
    const double own = std::pow(reach / (value - centre), 3);
    return own < kLeastWeight ? 0 : own;
  }
};

/// For the top of the values if `side` is 1, and otherwise for that of their negatives.
Fence fence_of(const std::vector<double>& descending, double side, double vouched) {
  const std::size_t n = descending.size();
  if (n < 5) return {};
  const auto at = [&](std::size_t i) { return side > 0 ? descending[i] : -descending[n - 1 - i]; };
  const std::size_t most = std::max<std::size_t>(n / kOneIn, 1);
  const double centre = at(n / 2);
  const double floor = at(n - 1 - most);  // so that the other end's errors hide none at this one
  double squares = 0;
  for (std::size_t i = most; i < n; ++i) squares += square(std::max(at(i), floor) - centre);
  for (std::size_t j = most; j > 0; squares += square(at(--j) - centre)) {
    const double usual = std::sqrt(squares / static_cast<double>(n - j));
    double reach = std::max(kFarOfUsual * usual, kFarOfNext * (std::max(at(j), vouched) - centre));
    if (!(at(j + 1) > centre)) reach = std::max(reach, kFarOfTies * (at(j) - floor));
    if (reach > 0 && at(j - 1) - centre > reach) return {centre, reach};
  }
  return {};
}

bool is_maximum(const Observations& data, std::size_t row) {
  return row == 0 || data.last.empty() || data.last[row - 1] == 1;
}

bool is_measured(const Observations& data, std::size_t row) {
  return data.weight.empty() || data.weight[row] > 0;
}

/// By least squares, over the rows whose `sound` is 1.
Eigen::VectorXd slopes_among(const Eigen::MatrixXd& columns, const Eigen::VectorXd& y,
                             const Eigen::VectorXd& sound) {
  const Eigen::Index count = columns.cols();
  Matrix<kAny> moments = Matrix<kAny>::Zero(count + 1, count + 1);
  Coordinates sums = Coordinates::Zero(count + 1);
  moments(count, count) = sound.sum();
  sums[count] = sound.dot(y);
  for (Eigen::Index j = 0; j < count; ++j) {
    const auto column = columns.col(j).head(y.size()).cwiseProduct(sound);
    for (Eigen::Index i = 0; i <= j; ++i) moments(j, i) = column.dot(columns.col(i).head(y.size()));
    moments(j, j) += 1e-9;  // a covariate may move only in the years that are in doubt
    moments(count, j) = column.sum();
    sums[j] = column.dot(y);
  }
  return cholesky_solve(moments, sums).head(count);
}

/// The sample's values less their trend, and the weight that each deserves.
struct Detrended {
  Eigen::VectorXd slopes, values;
  std::vector<double> weights, maxima{};
  /// With covariates of the size: their slopes, and the log of each row's factor.
  Eigen::VectorXd factor_slopes{}, log_factors{};

  /// `maxima` are then in descending order.
  void sort(const Observations& data) {
    maxima.clear();
    maxima.reserve(weights.size());
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (is_maximum(data, i)) maxima.push_back(value(i));
    }
    kernels().sort(maxima.data(), maxima.size(), 0, maxima.size());
  }
  double value(std::size_t row) const { return values[static_cast<Eigen::Index>(row)]; }

  /// Says whether any weight changed.
  bool weigh(const Observations& data, double vouched) {
    const Fence high = fence_of(maxima, 1, vouched);
    const Fence low = fence_of(maxima, -1, -kInfinity);
    bool changed = false;
    bool too_low = false;  // of the whole block
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (is_maximum(data, i)) too_low = low.weight(-value(i)) < 1 && is_measured(data, i);
      const double weight = too_low ? 0 : high.weight(value(i));
      changed = changed || (weight < 1) != (weights[i] < 1);
      weights[i] = weight;
    }
    return changed;
  }

  /// By the values that are in no doubt.
  void detrend(const Design& design, const Observations& data) {
    Eigen::VectorXd sound(values.size());
    for (std::size_t i = 0; i < weights.size(); ++i)
      sound[static_cast<Eigen::Index>(i)] = weights[i] == 1 ? 1 : 0;
    values = Eigen::Map<const Eigen::VectorXd>(data.y.data(), values.size());
    if (!design.factor.empty()) divide_by_factor(design, data, sound);
    if (!design.location.empty()) slopes = slopes_among(data.location, values, sound);
    for (Eigen::Index j = 0; j < slopes.size(); ++j)
      values -= slopes[j] * data.location.col(j).head(values.size());
    sort(data);
  }

  void divide_by_factor(const Design& design, const Observations& data, Eigen::VectorXd sound) {
    Eigen::VectorXd logs(values.size());
    for (Eigen::Index i = 0; i < values.size(); ++i) {
      const double pace = design.pace_at(values[i]);
      if (std::abs(pace) < 1e-9 * std::abs(design.pace_at(0)) || pace == 0) sound[i] = 0;  // a zero
      logs[i] = sound[i] == 0            ? 0
                : design.factor_scales() ? std::log(std::abs(pace))
                                         : values[i] / pace;
    }
    factor_slopes = slopes_among(data.factor, logs, sound);
    if (!factor_slopes.allFinite()) factor_slopes.setZero();
    log_factors = data.factor.topRows(values.size()).lazyProduct(factor_slopes);
    for (Eigen::Index i = 0; i < values.size(); ++i)
      values[i] = design.multiplied(values[i], -log_factors[i]);
  }

  /// What a row's value would be if its detrended one were this.
  double restored(const Design& design, const Observations& data, std::size_t row,
                  double level) const {
    if (design.factor.empty()) return level + (data.y[row] - value(row));
    const double log_factor = log_factors[static_cast<Eigen::Index>(row)];
    return design.multiplied(level + design.multiplied(data.y[row], -log_factor) - value(row),
                             log_factor);
  }
};

/// The level that the lowest count as lying under. Ties go together.
double ceiling_of(const Observations& data, const Detrended& own) {
  if (!data.last.empty()) return -kInfinity;
  std::vector<double> sound;
  sound.reserve(own.weights.size());
  for (std::size_t i = 0; i < own.weights.size(); ++i) {
    if (own.weights[i] > 0 && is_measured(data, i)) sound.push_back(own.value(i));
  }
  if (sound.size() < own.maxima.size()) kernels().sort(sound.data(), sound.size(), 0, sound.size());
  const std::vector<double>& all = sound.size() < own.maxima.size() ? sound : own.maxima;
  std::size_t above = all.size() - std::min(all.size() / kOneIn, kMostLowest);
  while (above > 0 && above < all.size() && all[above - 1] == all[above]) --above;
  return above >= 4 && above < all.size() ? all[above - 1] : -kInfinity;
}

/// Rows in descending order of their values, as Sample::positions has them.
std::vector<std::size_t> by_value(const Observations& data) {
  std::vector<std::size_t> order(data.index.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  sort_interruptibly(order, [&](std::size_t a, std::size_t b) {
    return std::pair(data.y[a], !is_measured(data, a)) >
           std::pair(data.y[b], !is_measured(data, b));
  });
  return order;
}

/// Suspects are the most extreme of the values that are kept. Others are settled one way or the
/// other, as all are if none is to be left in doubt.
void settle(const Observations& data, bool discount, std::vector<double>& weights) {
  if (std::all_of(weights.begin(), weights.end(), [](double weight) { return weight == 1; }))
    return;
  bool leading = true;
  for (const std::size_t row : by_value(data)) {
    double& weight = weights[row];
    weight = discount ? std::floor(weight) : leading ? weight : std::round(weight);
    leading = leading && weight < 1;
  }
}

/// The member with shape 0 and the L-moments of the maxima, whose doubted ones are drawn in as far
/// as they lost weight.
LawParameters first_law(const Family& family, const Observations& data, Detrended& own,
                        double ceiling) {
  double highest = -kInfinity;
  bool all_sound = true;
  for (std::size_t i = 0; i < own.weights.size(); ++i) {
    if (own.weights[i] == 1) highest = std::max(highest, own.value(i));
    all_sound = all_sound && own.weights[i] == 1;
  }
  std::vector<double>& values = own.maxima;
  if (const bool few = values.size() < 5; few || !all_sound) {
    values.clear();
    for (std::size_t i = 0; i < own.weights.size(); ++i) {
      const double weight = own.weights[i];
      if (weight > 0 && (few || is_maximum(data, i)))
        values.push_back(weight * own.value(i) + (1 - weight) * highest);
    }
    kernels().sort(values.data(), values.size(), 0, values.size());
  }
  for (double& value : values) value = std::max(value, ceiling);
  LMoments moments = lmoments(values.data(), values.size());
  // What a perfect trend leaves is rounding error.
  const double least =
      own.slopes.size() + own.factor_slopes.size() > 0 || !(moments[1] > 0) ? 1e-7 : 0;
  moments[1] = std::max(least * kLog2, moments[1]);
  return family.with_lmoments(moments, 0);
}

}  // namespace

double far_from_rest(const std::vector<double>& descending) {
  const Fence fence = fence_of(descending, 1, -kInfinity);
  return fence.centre + fence.reach;
}

bool ScreenedMaxima::has_suspects() const {
  return std::any_of(doubted.begin(), doubted.end(), [](Doubted one) { return one.weight > 0; });
}

Observations ScreenedMaxima::applied_to(Observations data, std::optional<double> suspects) const {
  if (doubted.empty() && lowest.empty()) return data;
  data.weight.resize(data.y.size(), 1);
  for (const auto& [row, own] : doubted) {
    const double weight = own > 0 ? suspects.value_or(own) : 0;
    data.weight[row] *= weight;
    if (weight == 0) data.y[row] = 0;
    for (Range& range : data.ranges) range.count *= range.row == row ? weight : 1;
  }
  for (const Range& range : lowest) {
    data.y[range.row] = range.high;
    data.weight[range.row] = 0;
  }
  data.ranges.insert(data.ranges.end(), lowest.begin(), lowest.end());
  return data;
}

OutlierSet ScreenedMaxima::outliers(const Observations& data) const {
  OutlierSet found;
  if (doubted.empty()) return found;
  found.left_out = true;
  std::vector<double> weights(data.index.size(), 1);
  for (const auto& [row, weight] : doubted) weights[row] = weight;
  std::size_t kept = 0;
  for (const std::size_t row : by_value(data)) {
    if (weights[row] == 0) {
      found.discounted.add({kept, 1});
      continue;
    }
    ++kept;
    if (weights[row] < 1) found.weights.push_back(weights[row]);
  }
  found.suspects = found.weights.size();
  return found;
}

PreliminaryFit preliminary_fit(const Design& design, const Observations& data,
                               std::optional<Outliers> outliers, double vouched) {
  const std::size_t size = data.index.size();
  Detrended own{{},
                Eigen::Map<const Eigen::VectorXd>(data.y.data(), static_cast<Eigen::Index>(size)),
                std::vector<double>(size, 1)};
  own.sort(data);
  const bool doubts = outliers.value_or(Outliers::keep) != Outliers::keep;
  if (doubts) own.weigh(data, vouched);
  for (int round = 0; round < 3 && !(design.location.empty() && design.factor.empty()); ++round) {
    own.detrend(design, data);
    if (!doubts || !own.weigh(data, vouched)) break;
  }
  settle(data, outliers == Outliers::discount, own.weights);
  const double ceiling = outliers ? ceiling_of(data, own) : -kInfinity;
  PreliminaryFit found{{}, Coordinates::Zero(design.size())};
  for (std::size_t i = 0; i < size; ++i) {
    if (own.weights[i] < 1) {
      found.screened.doubted.push_back({i, own.weights[i]});
    } else if (own.value(i) < ceiling && is_measured(data, i)) {
      found.screened.lowest.push_back({i, -kInfinity, own.restored(design, data, i, ceiling)});
    }
  }
  const LawParameters law = first_law(*design.family, data, own, ceiling);
  found.start[design.location_at()] = law.location;
  found.start.segment(design.location_at() + 1, own.slopes.size()) = own.slopes;
  found.start[design.scale_at()] = std::log(law.scale);
  found.start.segment(design.factor_at(), own.factor_slopes.size()) = own.factor_slopes;
  return found;
}

}  // namespace tailwise::detail
