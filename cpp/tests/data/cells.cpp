// Numbers, dates, codes and totals in the cells of a file.

#include "check.hpp"
#include "data/cells/dates.hpp"
#include "data/cells/missing_codes.hpp"
#include "data/cells/numbers.hpp"
#include "data/cells/totals.hpp"

namespace tailwise::detail {
namespace {

TEST(any_bytes_are_read_or_refused) {
  const std::vector<std::string> parts{"1",  "20",  "2024", "000",      "12345678901234567890",
                                       ".",  ",",   ":",    "-",        "+",
                                       " ",  "/",   "T",    "Z",        "e",
                                       "pm", "Jan", "Q",    "$",        "(",
                                       ")",  "=\"", "\"",   "'",        "K",
                                       "%",  "*",   "\xC3", "\xE2\x82", "\xF0"};
  Random random(0, 0);
  std::size_t numbers = 0;
  std::size_t dates = 0;
  for (int round = 0; round < 20'000; ++round) {
    std::string cell;
    for (std::size_t i = random.below(8); i > 0; --i) cell += parts[random.below(parts.size())];
    const std::array<std::int32_t, 2> ends{0, static_cast<std::int32_t>(cell.size())};
    double value = 0;
    const bool read = !NumberColumn('.', 0, true).read({ends.data(), 1, cell}, &value);
    const std::optional<Written> number = written(cell);
    if (number && number->value('.') && split_unit(cell).second.empty()) {
      CHECK(read && value == number->value('.'));  // the quick way agrees with the general one
      ++numbers;
    }
    if (const auto found = date_spelling(cell); found && found->layout == "Y")
      dates += read_date(cell, {"Y", "", "y", 0}, {2030, 1, 1}) ? 1 : 0;
  }
  CHECK(numbers > 300 && dates > 50);
  const auto date = read_date("1 Mar 2024 1:30 pm -05:00", {"nMY", "", "dy", 0}, {2030, 1, 1});
  CHECK(date && date->local == 19783.5625 && date->instant == 19783 + 18.5 / 24);
}

TEST(numbers_as_people_write_them) {
  const auto value = [](const char* cell, char mark) {
    const std::optional<Written> number = written(cell);
    return number ? number->value(mark).value_or(kNaN) : kNaN;
  };
  CHECK(value("1,234.5", '.') == 1234.5 && value("1.234,5", ',') == 1234.5);
  CHECK(value("($1,200)", '.') == -1200 && value("2.5e3", '.') == 2500 &&
        value("1.5K", '.') == 1500);
  CHECK(std::isnan(value("12 monkeys", '.')) && std::isnan(value("1.2.3", '.')));
  CHECK(is_missing("NA") && is_missing("") && !is_missing("0"));
}

TEST(a_usual_code_is_missing_only_if_it_lies_far_from_the_data) {
  std::vector<double> flows = moved(steps(30), 1, 10);
  flows[3] = flows[20] = -999;
  Codes codes({}, 0);
  codes.take(flows.data(), flows.size(), nullptr, false);
  CHECK(std::isnan(flows[3]) && std::isnan(flows[20]) && flows[4] == 14);
  CHECK(codes.found().size() == 1 && std::get<1>(codes.found()[0]) == 2);
  std::vector<double> claims = moved(steps(30), 30, 129);
  Codes({}, 0).take(claims.data(), claims.size(), nullptr, false);
  CHECK(claims.back() == 999);
}

TEST(a_total_goes_only_if_it_adds_up) {
  std::vector<double> column = moved(steps(12), 1, 1);
  column.push_back(78);
  CHECK(Totals().in(column.data(), column.size(), {}, true) == std::vector<std::size_t>{12});
  CHECK(Totals().in(column.data(), column.size(), {3}, true) == std::vector<std::size_t>{12});
  column.back() = 77;
  CHECK(Totals().in(column.data(), column.size(), {}, true).empty());
}

}  // namespace
}  // namespace tailwise::detail
