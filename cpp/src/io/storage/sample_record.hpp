// A sample's part of the stored record.
#pragma once

#include "io/storage/storage.hpp"

namespace tailwise::detail {

struct StoredReader : Reader {
  explicit StoredReader(const Stored& stored)
      : Reader(stored.bytes, stored.version), origin(stored.origin) {}
  std::shared_ptr<const Origin> origin;
};

void describe(Writer& out, const Sample& sample);
void describe(StoredReader& in, Sample& sample);

}  // namespace tailwise::detail
