// Codes that stand for a missing value, such as 99.0 or 99999.
#pragma once

#include <optional>

#include "data/sample/ranks.hpp"

namespace tailwise::detail {

/// The first run of tied values that bears the mark of a code. A lesser value must follow the run.
std::optional<Ranks::Run> find_code(const Top& top);

/// Whether a number is one that people and programs write for "missing".
bool is_usual_code(double value);

}  // namespace tailwise::detail
