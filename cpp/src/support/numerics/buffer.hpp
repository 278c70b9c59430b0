// A vector for large arrays that are about to be overwritten.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace tailwise::detail {

/// Skips zeroing, and asks for huge pages: at a million values, page faults cost more than the
/// arithmetic does.
template <class T>
struct BufferAllocator {
  using value_type = T;
  BufferAllocator() = default;
  template <class U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    T* memory = std::allocator<T>().allocate(count);
#if defined(MADV_HUGEPAGE)
    constexpr std::size_t kPage = 4096;
    if (count * sizeof(T) >= (std::size_t{4} << 20U)) {
      const std::size_t skip = kPage - reinterpret_cast<std::uintptr_t>(memory) % kPage;
      madvise(reinterpret_cast<char*>(memory) + skip, count * sizeof(T) - skip, MADV_HUGEPAGE);
    }
#endif
    return memory;
  }
  void deallocate(T* memory, std::size_t count) { std::allocator<T>().deallocate(memory, count); }
  template <class U, class... Arguments>
  void construct(U* address, Arguments&&... arguments) {
    if constexpr (sizeof...(Arguments) == 0) {
      ::new (static_cast<void*>(address)) U;
    } else {
      ::new (static_cast<void*>(address)) U(std::forward<Arguments>(arguments)...);
    }
  }
  bool operator==(const BufferAllocator& /*other*/) const { return true; }
  bool operator!=(const BufferAllocator& /*other*/) const { return false; }
};

template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace tailwise::detail
