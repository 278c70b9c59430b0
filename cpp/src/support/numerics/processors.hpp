// How many threads can really run at once.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace tailwise::detail {

/// Those that the process may run on, and no more than its container's quota pays for.
std::size_t processors();

/// The tightest CPU quota, in processors, of the control groups (version 1 or 2) that the process
/// is in. The system's files are looked for under `root`.
std::optional<double> cpu_quota(const std::string& root);

}  // namespace tailwise::detail
