// Enough of a test harness that the C++ tests need nothing but a compiler.
#pragma once

#include <cmath>
#include <cstdio>
#include <initializer_list>
#include <vector>

#include "support/numerics/random.hpp"
#include "tailwise/tailwise.hpp"

inline int checks_made = 0;
inline int checks_failed = 0;

inline void record(bool held, const char* what, int line, double found = 0, double expected = 0) {
  ++checks_made;
  if (held) return;
  ++checks_failed;
  std::printf("line %d: %s (%.17g, %.17g)\n", line, what, found, expected);
}

inline void record_near(double found, double expected, double tolerance, const char* what,
                        int line) {
  record(std::abs(found - expected) <= tolerance, what, line, found, expected);
}

#define CHECK(...) record((__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define CHECK_NEAR(found, expected, tolerance) \
  record_near(found, expected, tolerance, #found, __LINE__)

template <class Error, class Work>
bool throws(const Work& work) {
  try {
    work();
  } catch (const Error&) {
    return true;
  }
  return false;
}

inline std::vector<double> frechet(std::size_t n, std::uint64_t seed = 0) {
  tailwise::detail::Random random(seed, 0);
  std::vector<double> x(n);
  for (double& value : x) value = 1 / std::sqrt(random.exponential());
  return x;
}

inline int run(std::initializer_list<void (*)()> tests) {
  if (throws<tailwise::DataError>(tailwise::vector_level)) return 77;
  for (const auto test : tests) test();
  std::printf("%d checks, %d failed\n", checks_made, checks_failed);
  return checks_failed == 0 && checks_made > 0 ? 0 : 1;
}
