// Picks the instruction set, once.
#include <cstdlib>
#include <string>
#include <vector>

#if defined(TAILWISE_X86)
#include <cpuid.h>
#endif

#include "support/kernels/kernels.hpp"
#include "tailwise/errors.hpp"
#include "tailwise/execution.hpp"

namespace tailwise {
namespace detail {
namespace {

#if defined(TAILWISE_X86)
/// Asks the processor itself: the compilers' own check needs a run-time library that clang-cl does
/// not link.
void add_x86_levels(std::vector<const Kernels*>& usable) {
  unsigned a = 0;
  unsigned b = 0;
  unsigned c = 0;
  unsigned d = 0;
  const auto has = [](unsigned found, unsigned wanted) { return (found & wanted) == wanted; };
  if (__get_cpuid(1, &a, &b, &c, &d) == 0 || !has(c, bit_OSXSAVE | bit_AVX | bit_FMA)) return;
  unsigned saved = 0;  // the registers that the operating system looks after
  __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if (__get_cpuid_count(7, 0, &a, &b, &c, &d) == 0 || !has(b, bit_AVX2) || !has(saved, 0x6)) return;
  usable.push_back(&kernels_avx2);
  if (has(b, bit_AVX512F | bit_AVX512DQ) && has(saved, 0xe6)) usable.push_back(&kernels_avx512);
}
#endif

const Kernels& choose() {
  std::vector<const Kernels*> usable{&kernels_baseline};
#if defined(TAILWISE_X86)
  add_x86_levels(usable);
#endif
  const char* forced = std::getenv("TAILWISE_SIMD");  // NOLINT(concurrency-mt-unsafe)
  if (forced == nullptr || *forced == '\0') return *usable.back();
  std::string names;
  for (const Kernels* level : usable) {
    if (std::string(forced) == level->name) return *level;
    names += std::string(names.empty() ? "" : ", ") + level->name;
  }
  throw DataError("TAILWISE_SIMD is '" + std::string(forced) +
                  "', which this processor does not have. Unset it or use one of: " + names + ".");
}

}  // namespace

const Kernels& kernels() {
  static const Kernels& chosen = choose();
  return chosen;
}

}  // namespace detail

const char* vector_level() { return detail::kernels().name; }

}  // namespace tailwise
