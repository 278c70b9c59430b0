#include "data/sample/row_columns.hpp"

#include <algorithm>

namespace tailwise::detail {
namespace {

template <class Entry>
Buffer<Entry> entries_at(const Buffer<Entry>& column, const Buffer<std::size_t>& rows) {
  Buffer<Entry> found(column.empty() ? 0 : rows.size());
  for (std::size_t i = 0; i < found.size(); ++i) found[i] = column[rows[i]];
  return found;
}

}  // namespace

RowColumns RowColumns::at(const Buffer<std::size_t>& rows) const {
  RowColumns found;
  each_column(
      [&](auto column, auto /*absent*/) { found.*column = entries_at(this->*column, rows); });
  if (positions.empty()) found.positions = rows;
  for (const auto& [name, column] : covariates) found.covariates[name] = entries_at(column, rows);
  return found;
}

void RowColumns::extend(std::size_t size, const RowColumns& later, std::size_t count) {
  each_column([&](auto column, auto absent) {
    auto& own = this->*column;
    const auto& theirs = later.*column;
    if (own.empty() && theirs.empty()) return;
    for (std::size_t row = own.size(); row < size; ++row) own.push_back(absent(*this, row));
    own.insert(own.end(), theirs.begin(), theirs.end());
    for (std::size_t row = theirs.size(); row < count; ++row) own.push_back(absent(later, row));
  });
  for (const auto& [name, theirs] : later.covariates) {
    Buffer<double>& own = covariates[name];
    own.resize(size, kNaN);
    own.insert(own.end(), theirs.begin(), theirs.end());
  }
  for (auto& named : covariates) named.second.resize(size + count, kNaN);
}

bool RowColumns::has_size(std::size_t size) const {
  bool all = std::all_of(covariates.begin(), covariates.end(),
                         [&](const auto& named) { return named.second.size() == size; });
  each_column([&](auto column, auto /*absent*/) {
    all = all && ((this->*column).empty() || (this->*column).size() == size);
  });
  return all;
}

}  // namespace tailwise::detail
