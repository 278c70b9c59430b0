// Settings given as text, such as "alpha=0.3, k=200".
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "plan/settings.hpp"

namespace tailwise::c {

/// Each call takes the settings that it knows, and `finish` refuses any that are left.
class Settings {
 public:
  using Words = std::vector<const char*>;

  /// Null stands for none.
  explicit Settings(const char* text);

  std::optional<double> number(const char* name);
  std::optional<std::size_t> count(const char* name);
  std::optional<bool> truth(const char* name);
  /// As "0.44:0.078".
  std::optional<detail::Setting::Pair> pair(const char* name);

  /// Sets the fields of those that describe themselves.
  void fill(const detail::Settings& settings);
  /// With its own settings.
  Method method(const char* name);
  Execution execution();
  void finish() const;

 private:
  std::optional<std::string> take(const char* name);

  std::map<std::string, std::string> given_;
  std::vector<const char*> known_;
};

/// All that a fit, or each fit of a batch, is told.
struct FitSettings {
  FitSettings(const char* method_name, const char* text, bool of_batch, bool of_buckets = false);

  Method method;
  SampleOptions reading;
  FitOptions options;
  std::optional<double> years;
  bool cumulative;
};

}  // namespace tailwise::c
