#include "support/numerics/buffer.hpp"

#include <array>
#include <atomic>
#include <cstdint>
#include <new>

#include "support/numerics/parallel.hpp"

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace tailwise::detail {
namespace {

// The system takes back blocks of this size, and then faults each page in again for the next fit.
// So a few of each power of two up to kLargestSpare are kept: under 16 MB in all. There is no lock
// that a fork could leave held.
constexpr std::size_t kSpareSizes = 6;
constexpr std::size_t kLargestSpare = kLargeBuffer << (kSpareSizes - 1);
std::array<std::array<std::atomic<void*>, 4>, kSpareSizes> spares{};

std::size_t size_class(std::size_t bytes) {
  std::size_t index = 0;
  while (kLargeBuffer << index < bytes) ++index;
  return index;
}

}  // namespace

void* allocate_large(std::size_t bytes) {
  if (bytes <= kLargestSpare) {
    const std::size_t index = size_class(bytes);
    for (std::atomic<void*>& spare : spares[index]) {
      if (void* memory = spare.exchange(nullptr)) return memory;
    }
    return ::operator new(kLargeBuffer << index);
  }
  poll_interrupt();  // a long pass is about to begin
  void* memory = ::operator new(bytes);
#if defined(MADV_HUGEPAGE)
  constexpr std::size_t kPage = 4096;
  if (bytes >= (std::size_t{4} << 20U)) {
    const std::size_t skip = kPage - reinterpret_cast<std::uintptr_t>(memory) % kPage;
    madvise(static_cast<char*>(memory) + skip, bytes - skip, MADV_HUGEPAGE);
  }
#endif
  return memory;
}

void release_large(void* memory, std::size_t bytes) noexcept {
  if (bytes <= kLargestSpare) {
    for (std::atomic<void*>& spare : spares[size_class(bytes)]) {
      if (void* none = nullptr; spare.compare_exchange_strong(none, memory)) return;
    }
  }
  ::operator delete(memory);
}

}  // namespace tailwise::detail
