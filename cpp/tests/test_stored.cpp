// Opens the stored files of every format, so that `make cross` can show that they travel.
#include <cstring>
#include <fstream>
#include <sstream>

#include "check.hpp"
#include "storage/storage.hpp"

namespace {

/// docs/storage.md gives the envelope, which only Python reads for users.
template <class Read>
auto opened(const std::string& file, const Read& read) {
  std::stringstream content;
  content << std::ifstream(file, std::ios::binary).rdbuf();
  const std::string bytes = content.str();
  std::uint32_t version = 0;
  std::uint64_t header = 0;
  std::memcpy(&version, &bytes.at(12), sizeof version);
  std::memcpy(&header, &bytes.at(16), sizeof header);
  return read({bytes.substr(24 + header, bytes.size() - 24 - header - 32), version});
}

/// Takes the last number off a line of CSV.
double last_number(std::string& line) {
  const double value = std::stod(line.substr(line.rfind(',') + 1));
  line.resize(line.rfind(','));
  return value;
}

void stored_files_give_their_numbers() {
  for (std::uint32_t format = 1; format <= tailwise::detail::kFormatVersion; ++format) {
    const std::string folder = TAILWISE_STORED "/" + std::to_string(format) + "/";
    const tailwise::Sample sample =
        opened(folder + "sample.tailwise", tailwise::detail::sample_from_bytes);
    CHECK(sample.n() == 599 && sample.positions(1)[0] == 9);
    std::ifstream expected(folder + "expected.csv");
    std::string line;
    std::getline(expected, line);
    int count = 0;
    for (; std::getline(expected, line); ++count) {
      const tailwise::Fit fit =
          opened(folder + line.substr(0, line.find(',')), tailwise::detail::fit_from_bytes);
      const double level = last_number(line);
      const double own =
          fit.params().count("volatility") > 0 ? fit.isf(0.01) : fit.return_level(10);
      CHECK(own == level || std::abs(own / level - 1) < 1e-9);
      CHECK_NEAR(fit.gamma(), last_number(line), 1e-9);
      CHECK_NEAR(static_cast<double>(fit.outliers().size()), last_number(line), 0);
    }
    CHECK(count >= 11);
  }
}

}  // namespace

int main() { return run({stored_files_give_their_numbers}); }
