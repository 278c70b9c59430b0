// Runs the tests whose file's path has the argument in it, or all of them.
#include <cstring>

#include "check.hpp"

int main(int count, char** arguments) {
  using namespace tailwise::detail;  // NOLINT(*-using-namespace)
  if (throws<tailwise::DataError>(tailwise::vector_level)) return 77;
  for (const Test& test : tests) {
    if (count > 1 && std::strstr(test.file, arguments[1]) == nullptr) continue;
    std::printf("%s\n", test.name);
    test_case.clear();
    try {
      test.run();
    } catch (const std::exception& error) {
      record(false, error.what(), 0);
    }
  }
  std::printf("%d checks, %d failed\n", checks_made, checks_failed);
  return checks_failed == 0 && checks_made > 0 ? 0 : 1;
}
