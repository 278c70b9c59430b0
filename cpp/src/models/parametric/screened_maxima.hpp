// Which maxima a fit with the prior does not take at face value.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "models/interface/model.hpp"
#include "models/likelihood/design.hpp"

namespace tailwise::detail {

struct ScreenedMaxima {
  struct Doubted {
    std::size_t row;
    /// 0 for one that is discounted, and more for a suspect.
    double weight;
  };
  std::vector<Doubted> doubted{};
  /// The few lowest count only as lying under the next. A dry year says nothing of floods, and
  /// would bend the law.
  std::vector<Range> lowest{};

  bool has_suspects() const;
  /// `suspects` is a weight to give them in place of their own.
  Observations applied_to(Observations data, std::optional<double> suspects = {}) const;
  OutlierSet outliers(const Observations& data) const;
};

/// The level beyond which some of these maxima stand apart. Infinite if none does.
double far_from_rest(const std::vector<double>& descending);

/// A first look at the maxima, which any trend in their location or their size is taken out of.
struct PreliminaryFit {
  ScreenedMaxima screened{};
  /// The law of shape 0 with the L-moments of the sound ones.
  Coordinates start{};
};

/// Without `outliers`, every value stands as it is. A value is in no doubt for being near
/// `vouched`, a level that history knows to have been reached.
PreliminaryFit preliminary_fit(const Design& design, const Observations& data,
                               std::optional<Outliers> outliers, double vouched);

}  // namespace tailwise::detail
