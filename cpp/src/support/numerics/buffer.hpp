// A vector for large arrays that are about to be overwritten.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace tailwise::detail {

/// In bytes. From here on, page faults cost more than the arithmetic does.
constexpr std::size_t kLargeBuffer = std::size_t{1} << 16U;
void* allocate_large(std::size_t bytes);
void release_large(void* memory, std::size_t bytes) noexcept;

/// Skips zeroing, and spares large arrays most of their page faults.
template <class T>
struct BufferAllocator {
  using value_type = T;
  BufferAllocator() = default;
  template <class U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    return count * sizeof(T) < kLargeBuffer ? std::allocator<T>().allocate(count)
                                            : static_cast<T*>(allocate_large(count * sizeof(T)));
  }
  void deallocate(T* memory, std::size_t count) {
    if (count * sizeof(T) >= kLargeBuffer) return release_large(memory, count * sizeof(T));
    std::allocator<T>().deallocate(memory, count);
  }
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
