// Enough of a test harness that the C++ tests need nothing but a compiler, and the data they share.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include "io/storage/storage.hpp"
#include "support/numerics/random.hpp"
#include "tailwise/tailwise.hpp"

namespace tailwise::detail {

struct Test {
  const char *file, *name;
  void (*run)();
};
inline std::vector<Test> tests;
inline int checks_made = 0;
inline int checks_failed = 0;
/// What a test of many cases is at, to be shown with a failure.
inline std::string test_case;

inline void record(bool held, const char* what, int line, double found = 0, double expected = 0) {
  ++checks_made;
  if (held) return;
  ++checks_failed;
  std::printf("  line %d: %s (%.17g, %.17g) %s\n", line, what, found, expected, test_case.c_str());
}

inline void record_near(double found, double expected, double tolerance, const char* what,
                        int line) {
  record(std::abs(found - expected) <= tolerance, what, line, found, expected);
}

#define TEST(name)                                                                \
  void name();                                                                    \
  const bool name##_is_listed = (tests.push_back({__FILE__, #name, name}), true); \
  void name()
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

inline bool says(const std::vector<std::string>& notes, const char* words) {
  return std::any_of(notes.begin(), notes.end(), [&](const std::string& note) {
    return note.find(words) != std::string::npos;
  });
}

template <class Item>
Item reopened(const Item& item) {
  return std::get<Item>(from_bytes(to_bytes(item)));
}

inline std::vector<double> frechet(std::size_t n, std::uint64_t seed = 0) {
  Random random(seed, 0);
  std::vector<double> x(n);
  for (double& value : x) value = 1 / std::sqrt(random.exponential());
  return x;
}

/// 0, step, 2 step, ...
inline std::vector<double> steps(std::size_t n, double step = 1) {
  std::vector<double> x(n);
  for (std::size_t i = 0; i < n; ++i) x[i] = step * static_cast<double>(i);
  return x;
}

inline std::vector<double> moved(std::vector<double> x, double factor, double shift = 0) {
  for (double& value : x) value = factor * value + shift;
  return x;
}

/// A GARCH(1,1) series with Laplace shocks. `next` receives the variance of the value to come.
inline std::vector<double> returns(std::size_t n, double* next = nullptr) {
  std::vector<double> x(n);
  Random random(9, 0);
  double variance = 1;
  for (double& value : x) {
    const double size = random.exponential();
    value = std::sqrt(variance / 2) * (random.uniform() < 0.5 ? size : -size);
    variance = 0.05 + 0.1 * value * value + 0.85 * variance;
  }
  if (next != nullptr) *next = variance;
  return x;
}

inline std::vector<Method> methods() {
  return {Auto{},
          Hill{},
          Moment{},
          GPD{0.2},
          EPD{},
          EPD{Alpha::automatic(), Rho::estimate()},
          ERM{},
          ERM{0.1, Rho::joint()},
          RatioERM{},
          DualDivergence{},
          WeibullTail{false},
          TruncatedPareto{2},
          Pickands{},
          GeneralizedHill{},
          Kernel{}};
}

inline bool same(const std::vector<double>& a, const std::vector<double>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); });
}

inline std::vector<std::vector<double>> gauges(std::size_t count, std::size_t years) {
  std::vector<std::vector<double>> all(count, std::vector<double>(years));
  Random random(5, 0);
  for (std::vector<double>& one : all) {
    for (double& value : one) value = 100 + 150 * (std::pow(random.exponential(), -0.2) - 1);
  }
  return all;
}

constexpr GEV kWithPrior{0, {}, false, true};

}  // namespace tailwise::detail
