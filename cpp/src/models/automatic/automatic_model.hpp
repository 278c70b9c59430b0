// What the automatic fit holds.
#pragma once

#include <cstddef>
#include <optional>

#include "models/automatic/fan.hpp"
#include "models/automatic/pile.hpp"
#include "models/interface/model.hpp"

namespace tailwise::detail {

struct AutomaticParts {
  Fan fan;
  /// How many sound values lie above its threshold.
  std::size_t used;
  Pile pile;
  Apart apart{{}, true};
  /// Gross errors that the caller says are real. They are added to the fan as they were seen.
  std::size_t vouched = 0;
  /// The reading without the suspects or the slips, and the chance that it is the right one.
  /// Only its centre and its lower end may be used.
  std::optional<Fan> doubted{};
  double doubt = 0;
  /// Set if slips are likely.
  double slip_factor = 0;
  double slip_share = 0;
  /// The k that is reported, which counts every value above the threshold.
  std::size_t k = 0;
  /// The reading in which every suspect has its whole weight, if some have not.
  std::optional<Fan> trusted{};
};

ModelPtr make_automatic(const Request& request, AutomaticParts parts);

}  // namespace tailwise::detail
