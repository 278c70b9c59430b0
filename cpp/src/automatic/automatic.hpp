// The automatic fit: set aside what bears the mark of an error, and fit to the rest a tail whose
// index may drift. See docs/automatic.md.
#pragma once

#include "model/model.hpp"

namespace tailwise::detail {

Fitted fit_automatic(const Request& request);
ModelPtr read_automatic(Reader& in, const Request& request);

}  // namespace tailwise::detail
