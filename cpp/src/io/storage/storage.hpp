// Samples, fits, tables and monitors as bytes. docs/storage.md describes the format.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "data/sample/sample_state.hpp"
#include "support/archive.hpp"
#include "tailwise/monitor.hpp"
#include "tailwise/table.hpp"

namespace tailwise::detail {

std::string to_bytes(const Sample& sample);
std::string to_bytes(const Fit& fit);
std::string to_bytes(const Table& table);
std::string to_bytes(const Monitor& monitor);

struct Stored {
  std::string_view bytes;
  std::uint32_t version = kFormatVersion;
  /// Formats 1 and 2 kept it outside the record.
  std::shared_ptr<const Origin> origin{};
};

/// These check every size and index, and throw DataError for bytes that do not add up.
Sample sample_from_bytes(const Stored& stored);
Fit fit_from_bytes(const Stored& stored);
Table table_from_bytes(const Stored& stored);
Monitor monitor_from_bytes(const Stored& stored);

}  // namespace tailwise::detail
