// A named method whose k the library chooses. The automatic fit serves as the pilot estimate: it
// picks k, bounds the bias that is left, and tells when the tail is of another kind. The estimate
// itself is the method's own at that k. See docs/methods.md.
#pragma once

#include "models/automatic/automatic_model.hpp"
#include "models/interface/model.hpp"
#include "tailwise/fit.hpp"

namespace tailwise::detail {

using PilotFit = AutomaticParts (*)(const Request&);

/// As `fit_over_threshold`, but with the pilot wherever the caller left k wholly to the library.
Fitted fit_named(const Request& request, Rule rule, const Execution& execution, PilotFit pilot);
/// Gives a named method's fit the allowance of a pilot fit to the same values, if there is one.
Fitted with_pilot(Fitted fitted);
ModelPtr read_piloted(Reader& in, const Request& request);

}  // namespace tailwise::detail
