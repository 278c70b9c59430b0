// The notes on ties and caps, for the fits that do not treat a pile-up as a bound.
#pragma once

#include "models/interface/model.hpp"

namespace tailwise::detail {

/// What this kind of fit does about each, as the end of a sentence and as a sentence.
struct TieWords {
  const char* at_a_cap;
  const char* when_heavy;
};

/// `all` ends with the threshold. Returns whether ties are heavy enough to upset a test of fit.
bool note_ties(const Top& all, std::size_t discounted, double sign, bool on_spacings,
               const TieWords& words, Notes& notes);

}  // namespace tailwise::detail
