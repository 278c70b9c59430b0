#include "data/cells/numbers.hpp"

#include "support/numerics/special.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// 0 and codes such as -999 may stand without the column's unit.
bool needs_no_unit(Text cell) {
  const double size = std::abs(plain_number(trimmed(cell), '.'));
  const double next = std::floor(size) + 1;
  return size == 0 || (size >= 99 && next == std::pow(10, std::round(std::log10(next))));
}

}  // namespace

// The first two numbers show it. K and B are thousands and billions unless all have them.
void NumberColumn::find_unit(const Cells& cells) {
  for (std::size_t i = 0, seen = 0; i < cells.size; ++i) {
    if (!has_digit(cells[i]) || needs_no_unit(cells[i])) continue;
    const std::string own = split_unit(cells[i]).second;
    unit_ = unit_.value_or(own) == own ? own : "";
    if (unit_->empty() || (++seen == 2 && own != "K" && own != "B")) return;
  }
}

std::optional<NumberColumn::Fault> NumberColumn::find_mark(const Cells& cells) {
  std::optional<Fault> undecided;
  bool has_point = false;
  for (std::size_t i = 0; i < cells.size; ++i) {
    if (cells[i].find_first_of(".,\xEF") == Text::npos) continue;
    const auto number = written(unit_.value_or("").empty() ? cells[i] : split_unit(cells[i]).first);
    if (!number) continue;
    const std::optional<double> by_point = number->value('.');
    const std::optional<double> by_comma = number->value(',');
    if (by_point.has_value() != by_comma.has_value()) {
      mark_ = by_point ? '.' : ',';
      return std::nullopt;
    }
    const bool point = number->digits.find('.') != std::string::npos;
    has_point = has_point || (point && by_point);
    if (!undecided && by_point && by_comma && *by_point != *by_comma &&
        !(point && point_is_usual_)) {
      undecided = {i,
                   text("is ambiguous. It is ", *by_point, " with --decimal . and ", *by_comma,
                        " with --decimal , and nothing in the column decides. Give one of them.")};
    }
  }
  if (has_point && !undecided) mark_ = '.';
  if (undecided) mark_ = beside_;
  return mark_ == 0 ? undecided : std::nullopt;
}

std::optional<std::string> NumberColumn::read_cell(Text cell, double& value) {
  std::string bare(cell);
  if (const std::string unit = unit_.value_or("");
      !unit.empty() && has_digit(cell) && !needs_no_unit(cell)) {
    const auto parts = split_unit(cell);
    if (parts.second != unit)
      return text("is not in '", unit,
                  "', as the rows before it are. Convert the column to one unit.");
    bare = parts.first;
  }
  const std::optional<Written> number = written(bare);
  if (!number) {
    const std::string word = lowered(trimmed(cell));
    if (is_missing(cell)) return std::nullopt;
    if (is_among(word, " t tr trace ")) {  // too little rain to measure
      value = 0;
      ++traces_;
    }
    if (is_among(word, " inf +inf -inf infinity +infinity -infinity ")) value = kInfinity;
    if (!std::isnan(value)) return std::nullopt;
    return split_unit(cell).second.empty()
               ? ""
               : "is text, not a number, unless every row has that unit. Convert the column to one "
                 "unit, or name it with --missing.";
  }
  const char mark = mark_ == ',' ? ',' : '.';
  const char other = mark == ',' ? '.' : ',';
  value = number->value(mark).value_or(kNaN);
  if (std::isnan(value)) {
    if (!number->value(other)) return "";
    return text("does not have the decimal mark '", mark,
                "' of the rest. Correct it, or use --decimal ", other);
  }
  if (currency_.empty()) currency_ = number->currency;
  if (!number->currency.empty() && number->currency != currency_) {
    return text("shows that the column mixes ", currency_, " and ", number->currency,
                ". Convert it to one currency.");
  }
  if (!number->suffix.empty()) suffixes_.insert(number->suffix);
  if (!number->flag.empty()) flags_.insert(number->flag);
  return std::nullopt;
}

std::optional<NumberColumn::Fault> NumberColumn::read(const Cells& cells, double* values) {
  if (!unit_) find_unit(cells);
  if (mark_ == 0) {
    if (std::optional<Fault> undecided = find_mark(cells)) return undecided;
  }
  const bool plain = unit_.value_or("").empty();
  for (std::size_t i = 0; i < cells.size; ++i) {
    const Text cell = trimmed(cells[i]);
    values[i] = plain ? plain_number(cell, mark_ == ',' ? ',' : '.') : kNaN;
    if (!std::isnan(values[i]) || cell.empty()) continue;
    if (std::optional<std::string> words = read_cell(cell, values[i]))
      return Fault{i, std::move(*words)};
  }
  return std::nullopt;
}

std::vector<std::string> NumberColumn::remarks() const {
  std::vector<std::string> said;
  for (const std::string& suffix : suffixes_) {
    const char letter = to_lower(suffix[0]);
    const char* power = letter == 'k' ? "thousands" : letter == 'm' ? "millions" : "billions";
    if (letter != '%') said.push_back(text("Read ", suffix, " as ", power, "."));
  }
  if (const std::string unit = unit_.value_or(""); !unit.empty())
    said.push_back(text("Read '", unit, "' as the unit of every value, and so of the results."));
  const std::string flags = separated(flags_, " or ");
  if (!flags.empty()) said.push_back(text("Read values marked ", flags, " as they stand."));
  if (traces_ > 0) said.push_back(text("Read ", plural(traces_, "trace"), ", written T, as 0."));
  return said;
}

}  // namespace tailwise::detail
