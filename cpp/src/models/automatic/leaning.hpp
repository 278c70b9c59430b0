// Draws the fit to storm peaks towards what those of real records are like.
#pragma once

#include "data/sample/sample_state.hpp"
#include "models/automatic/fan.hpp"

namespace tailwise::detail {

/// `window` holds the sound peaks of `storms` that the fan was fitted to. docs/series.md gives the
/// two steps, and docs/accuracy.md what their constants were chosen on.
Fan leaning(const Fan& fan, const Top& window, const SampleState& storms);

}  // namespace tailwise::detail
