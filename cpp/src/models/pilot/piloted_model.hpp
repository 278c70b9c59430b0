// A named method's fit, with intervals and notes that know of the pilot.
#pragma once

#include "models/automatic/automatic_model.hpp"
#include "models/threshold/threshold_model.hpp"

namespace tailwise::detail {

/// What is kept of the pilot fit.
struct Pilot {
  Fan fan;
  /// How many values it took for errors.
  std::size_t errors;
  /// A less biased estimate of the method's own index, gamma or theta, and its standard error. NaN
  /// if there is none.
  double index, index_error;
};

/// `fitted` has a ThresholdModel.
Fitted allowing_for(Fitted fitted, const AutomaticParts& pilot);

/// Empty unless the pilot shows that the method does not suit the tail.
std::string note_on_suitability(const ThresholdModel& fit, const Pilot& pilot,
                                const Request& request);

}  // namespace tailwise::detail
