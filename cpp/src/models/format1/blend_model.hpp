// An automatic fit of stored format 1. No new one is made: this folder exists so that those stored
// go on giving their levels, default intervals and notes.
#pragma once

#include "models/interface/model.hpp"

namespace tailwise::detail {

/// Reads a blend. Of the top values, `discounted` were left out or else `vouched` taken as real.
ModelPtr read_blend(Reader& in, const Request& request, std::size_t k, std::size_t discounted,
                    std::size_t vouched);
/// Reads those counts first.
ModelPtr read_blend(Reader& in, const Request& request);

}  // namespace tailwise::detail
