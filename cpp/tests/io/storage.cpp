// Saved files. Those of every format are opened, so that `make cross` can show that they travel.
#include <fstream>

#include "check.hpp"

namespace tailwise::detail {
namespace {

template <class Item>
Item opened(const std::string& file) {
  return std::get<Item>(load(file));
}

/// Takes the last number off a line of CSV.
double last_number(std::string& line) {
  const double value = std::stod(line.substr(line.rfind(',') + 1));
  line.resize(line.rfind(','));
  return value;
}

TEST(stored_files_give_their_numbers) {
  for (std::uint32_t format = 1; format <= kFormatVersion; ++format) {
    const std::string folder = TAILWISE_ROOT "/tests/stored/" + std::to_string(format) + "/";
    const Sample sample = opened<Sample>(folder + "sample.tailwise");
    CHECK(sample.n() == 599 && sample.positions(1)[0] == 9);
    std::ifstream expected(folder + "expected.csv");
    std::string line;
    std::getline(expected, line);
    int count = 0;
    for (; std::getline(expected, line); ++count) {
      const Fit fit = opened<Fit>(folder + line.substr(0, line.find(',')));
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

TEST(a_stored_monitor_has_its_level) {
  double level = 0;
  std::ifstream(TAILWISE_ROOT "/tests/stored/3/monitor/level.txt") >> level;
  const auto monitor = opened<Monitor>(TAILWISE_ROOT "/tests/stored/3/monitor/monitor.tailwise");
  CHECK(monitor.level() == level && monitor.seen() == 1235 && monitor.missing() == 1);
}

// The examples of FIPS 180-2. The second needs a block of padding alone.
TEST(the_digest_is_sha_256) {
  CHECK(sha256("abc").substr(0, 8) == "\xba\x78\x16\xbf\x8f\x01\xcf\xea");
  CHECK(sha256("abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq").substr(0, 8) ==
        "\x24\x8d\x6a\x61\xd2\x06\x38\xb8");
}

TEST(old_headers_keep_their_words) {
  const std::string json = R"({"kind": "fit", "remarks": ["a \"b\"\n\\", ""], "rows": true, )"
                           R"("column": "\u00e9\u20ac\ud83c\udf0a\u001b"})";
  const auto [kind, origin] = read_header(json);
  CHECK(kind == "fit" && origin->rows);
  CHECK(origin->remarks == std::vector<std::string>{"a \"b\"\n\\", ""});
  CHECK(origin->column == "\xC3\xA9\xE2\x82\xAC\xF0\x9F\x8C\x8A\x1B");
  for (std::size_t size = 0; size < json.size(); ++size)
    CHECK(throws<DataError>([&] { read_header(json.substr(0, size)); }));
}

TEST(damaged_bytes_are_refused) {
  const std::string bytes = record_of(fit(frechet(40)));
  for (std::size_t size = 0; size < bytes.size(); size += 97) {
    CHECK(throws<DataError>([&] { from_record("fit", {bytes.substr(0, size)}); }));
  }
}

TEST(every_kind_of_table_comes_back) {
  const std::vector<double> x = frechet(400);
  for (const Table& table :
       {path(x, Hill{}), fit_many({x, {}, x}), rolling(x, GPD{}, {200, {}, 50}, {80}).table}) {
    CHECK(same(reopened(table).isf(1e-3), table.isf(1e-3)) &&
          reopened(table).status() == table.status());
    CHECK(to_bytes(reopened(table)) == to_bytes(table));
    CHECK(throws<DataError>([&] { deserialize(to_bytes(table)); }));
  }
}

TEST(a_changed_byte_is_noticed_wherever_it_is) {
  const std::string bytes = serialize(Sample(frechet(10)));
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    std::string changed = bytes;
    changed[i] = static_cast<char>(changed[i] ^ 8);
    CHECK(throws<DataError>([&] { deserialize(changed); }));
  }
}

}  // namespace
}  // namespace tailwise::detail
