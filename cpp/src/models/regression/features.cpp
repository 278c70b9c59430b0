#include "models/regression/features.hpp"

#include <algorithm>
#include <numeric>

#include "support/kernels/kernels.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise::detail::regression {
namespace {

using Part = Predictor::Part;

/// Knots at equal steps of rank, and of value for where the data are sparse.
constexpr std::size_t kByRank = 44;
constexpr std::size_t kByValue = 16;
/// How far an effect is carried on past the data, in shares of their range.
constexpr double kReachBelow = 0.1;
constexpr double kReachAbove = 0.25;
/// The categories with an effect of their own, over all columns. The work grows as its cube.
constexpr std::size_t kCategoriesInAll = 750;

double cycle(double days, double length) { return days - length * std::floor(days / length); }

Numbers part_of(Numbers values, Part part) {
  for (double& day : values) {
    if (part == Part::season) day = cycle(std::floor(day), 365.2425);
    if (part == Part::weekday) day = cycle(std::floor(day) + 3, 7);  // from Monday
    if (part == Part::hour) day = std::round(1440 * cycle(day, 1));
  }
  return values;
}

/// Ties are broken by name, so that the order of the categories does not matter.
Predictor of_categories(const Covariate& column, const Numbers& codes, std::size_t most) {
  const std::size_t missing = column.categories.size();
  std::vector<std::size_t> counts(missing + 1);
  for (const double code : codes)
    ++counts[std::isnan(code) ? missing : static_cast<std::size_t>(code)];
  std::vector<std::size_t> order(counts.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
    if (counts[a] != counts[b]) return counts[a] > counts[b];
    return a != missing && (b == missing || column.categories[a] < column.categories[b]);
  });
  Predictor made{0, Part::category, {}, std::vector<std::uint8_t>(counts.size())};
  for (std::size_t i = 0; i < std::min(most, order.size()); ++i) {
    if (counts[order[i]] > 1 && counts[order[i]] < codes.size())
      made.bin_of[order[i]] = static_cast<std::uint8_t>(i + 1);
  }
  return made;
}

}  // namespace

Knots Knots::of(Numbers values) {
  const std::size_t rows = values.size();
  values.erase(std::remove_if(values.begin(), values.end(), [](double x) { return std::isnan(x); }),
               values.end());
  if (values.empty()) return {};
  for (double& x : values) x = std::clamp(x, -1e300, 1e300);
  kernels().sort(values.data(), values.size(), 0, values.size());
  std::reverse(values.begin(), values.end());
  const std::size_t last = values.size() - 1;
  // A gross value must not squeeze the others into a corner.
  const double near = values[(last + 199) / 200];
  const double far = values[last - (last + 199) / 200];
  const double fence = far > near ? 3 * (far - near) : 1e301;
  const double least = *std::lower_bound(values.begin(), values.end(), near - fence);
  const double most = *(std::upper_bound(values.begin(), values.end(), far + fence) - 1);
  if (least == most && values.size() == rows) return {};
  const double range = most > least ? most - least : std::max(std::abs(most), 1.0);
  Numbers at{least - kReachBelow * range, most + kReachAbove * range};
  for (auto x = values.begin(); x != values.end() && at.size() <= kByRank + kByValue;
       x = std::upper_bound(x, values.end(), *x))
    at.push_back(std::clamp(*x, least, most));
  if (at.size() > kByRank + kByValue) {
    at.resize(2);
    for (std::size_t i = 0; i <= kByRank; ++i)
      at.push_back(std::clamp(values[i * last / kByRank], least, most));
    for (std::size_t i = 1; i < kByValue; ++i) {
      // The steps are a little uneven, so that rounded values do not fall on them by chance.
      const double wanted = least + range * (static_cast<double>(i) - 0.01 * kEuler) / kByValue;
      at.push_back(*std::lower_bound(values.begin(), values.end(), std::min(wanted, most)));
    }
  }
  std::sort(at.begin(), at.end());
  at.erase(std::unique(at.begin(), at.end()), at.end());
  return {std::move(at)};
}

Binned Knots::place(const Numbers& values) const {
  poll_before_pass(values.size());
  Binned found{std::vector<std::uint8_t>(values.size()), std::vector<float>(values.size())};
  if (at.empty()) return found;
  // A search of fixed length has no branch to mispredict.
  std::size_t half = 1;
  while (2 * half < at.size()) half *= 2;
  Numbers padded = at;
  padded.resize(2 * half + 1, kInfinity);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double x = std::min(std::max(values[i], at.front()), at.back());
    std::size_t bin = 0;
    for (std::size_t step = half; step > 0; step /= 2) bin += padded[bin + step] <= x ? step : 0;
    const bool missing = std::isnan(x);
    found.bin[i] = static_cast<std::uint8_t>(missing ? at.size() : bin);
    found.fraction[i] =
        missing ? 0 : static_cast<float>((x - padded[bin]) / (padded[bin + 1] - padded[bin]));
  }
  return found;
}

std::size_t Predictor::bins() const {
  if (part != Part::category) return knots.bins();
  return std::size_t{1} + *std::max_element(bin_of.begin(), bin_of.end());
}

Binned Predictor::place(Numbers values) const {
  if (part != Part::category) return knots.place(part_of(std::move(values), part));
  Binned found{std::vector<std::uint8_t>(values.size())};
  const auto known = static_cast<double>(bin_of.size() - 1);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) found.bin[i] = bin_of.back();
    if (values[i] >= 0 && values[i] < known)
      found.bin[i] = bin_of[static_cast<std::size_t>(values[i])];
  }
  return found;
}

std::vector<Predictor> predictors_of(const std::vector<Covariate>& table,
                                     const std::vector<Numbers>& values) {
  std::size_t own = kOwnCategories;
  const auto in_all = [&] {
    std::size_t count = 0;
    for (const Covariate& column : table) count += std::min(own, column.categories.size());
    return count;
  };
  while (in_all() > kCategoriesInAll) --own;
  std::vector<Predictor> found;
  for (std::size_t j = 0; j < table.size(); ++j) {
    const auto add = [&](Predictor one) {
      one.covariate = j;
      if (one.bins() > 1) found.push_back(std::move(one));
    };
    if (!table[j].categories.empty()) {
      add(of_categories(table[j], values[j], own));
      continue;
    }
    for (const Part part : {Part::number, Part::season, Part::weekday, Part::hour}) {
      if (part == Part::number || table[j].is_date)
        add({j, part, Knots::of(part_of(values[j], part))});
    }
  }
  return found;
}

BinnedRows binned(const std::vector<Predictor>& predictors, const std::vector<Numbers>& values) {
  BinnedRows rows;
  for (const Predictor& one : predictors) rows.push_back(one.place(values[one.covariate]));
  return rows;
}

BinnedRows rows_of(const BinnedRows& all, const std::vector<std::size_t>& rows) {
  const auto picked = [&](const auto& column) {
    std::decay_t<decltype(column)> own(column.empty() ? 0 : rows.size());
    for (std::size_t i = 0; i < own.size(); ++i) own[i] = column[rows[i]];
    return own;
  };
  BinnedRows some;
  for (const Binned& one : all) some.push_back({picked(one.bin), picked(one.fraction)});
  return some;
}

}  // namespace tailwise::detail::regression
