// The automatic fit: set aside what bears the mark of an error, and fit to the rest a tail whose
// index may drift. See docs/automatic.md.
#pragma once

#include "models/automatic/automatic_model.hpp"
#include "models/interface/model.hpp"

namespace tailwise::detail {

Fitted fit_automatic(const Request& request);
/// For a sample of storm peaks. One peak cannot show that its storm was real, so the verdict on the
/// whole series stands: `gross` are errors, and the top others are suspects with these `weights`.
Fitted fit_automatic_to_storms(const Request& request, const Ranks& gross,
                               std::vector<double> weights);
/// For a monitor. Elsewhere a small group far beyond the rest may be a population of its own, and
/// is kept. Here it is what the alarms are for, and is discounted.
Fitted fit_automatic_to_stream(const Request& request);
/// What the first and the last of those make their models of.
AutomaticParts automatic_parts(const Request& request);
AutomaticParts automatic_parts_of_stream(const Request& request);
ModelPtr read_automatic(Reader& in, const Request& request);

}  // namespace tailwise::detail
