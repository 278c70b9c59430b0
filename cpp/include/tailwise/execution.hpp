// How work runs: threads, progress and vector instructions.
#pragma once

#include <cstddef>
#include <functional>

#include "tailwise/export.hpp"

namespace tailwise {

struct Execution {
  /// 0 uses every processor available, within a container's quota; 1 starts no thread. No result
  /// depends on it.
  unsigned threads = 0;
  /// Called now and then on the caller's thread. Throw from it to cancel the work.
  std::function<void(std::size_t done, std::size_t total)> progress{};
};

/// "baseline", "avx2" or "avx512": the best the processor has, or the one that the
/// environment variable TAILWISE_SIMD names when the library is first used.
TAILWISE_API const char* vector_level();

}  // namespace tailwise
