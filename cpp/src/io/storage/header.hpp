// The JSON at the head of a saved file.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

struct Header {
  std::string kind;
  /// Only formats 1 and 2 have it here.
  std::shared_ptr<const Origin> origin;
};

/// Reads what any release has written there, and no other JSON. Throws DataError otherwise.
Header read_header(std::string_view json);

}  // namespace tailwise::detail
