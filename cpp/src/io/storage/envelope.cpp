// What lies around a record in a saved file. Python writes the same bytes with its own SHA-256,
// which the processor's instructions make several times quicker.
#include <array>

#include "io/storage/header.hpp"
#include "io/storage/sha256.hpp"
#include "io/storage/storage.hpp"
#include "tailwise/storage.hpp"

namespace tailwise {
namespace {

constexpr std::string_view kMagic = "\x89tailwise\r\n\x1a";
/// In the order of Saved.
constexpr std::array<const char*, 3> kSavedKinds{"sample", "fit", "monitor"};

}  // namespace

std::string serialize(const Saved& item) {
  std::string json = detail::text(R"({"kind": ")", kSavedKinds.at(item.index()), "\"}");
  detail::Writer writer;
  writer.bytes(kMagic.data(), kMagic.size());
  writer.bytes(&detail::kFormatVersion, sizeof detail::kFormatVersion);
  writer(json);
  writer.out += std::visit([](const auto& one) { return detail::to_bytes(one); }, item);
  writer.out += detail::sha256(writer.out);
  return std::move(writer.out);
}

Saved deserialize(std::string_view bytes) {
  std::uint32_t version = 0;
  const std::size_t head = kMagic.size() + sizeof version;
  detail::require(bytes.size() >= head && bytes.substr(0, kMagic.size()) == kMagic,
                  "This is not a file saved by tailwise, or its start is damaged.");
  std::memcpy(&version, &bytes[kMagic.size()], sizeof version);
  detail::require(version <= detail::kFormatVersion, "This file has format version ", version,
                  ", newer than the ", detail::kFormatVersion,
                  " that this tailwise reads. Upgrade tailwise.");
  detail::require_intact(version > 0 && bytes.size() >= head + detail::kDigestSize);
  const std::string_view body = bytes.substr(0, bytes.size() - detail::kDigestSize);
  detail::require_intact(detail::sha256(body) == bytes.substr(body.size()));
  std::string json;
  detail::Reader(body.substr(head), version)(json);
  const detail::Header header = detail::read_header(json);
  const detail::Stored stored{body.substr(head + sizeof(std::uint64_t) + json.size()), version,
                              header.origin};
  if (header.kind == kSavedKinds[0]) return detail::sample_from_bytes(stored);
  if (header.kind == kSavedKinds[1]) return detail::fit_from_bytes(stored);
  detail::require(header.kind == kSavedKinds[2],
                  "This is no sample, fit or monitor. Only Python opens the other kinds.");
  return detail::monitor_from_bytes(stored);
}

}  // namespace tailwise
