// What lies around a record in a saved file or a pickle.
#include "io/storage/storage.hpp"
#include "tailwise/storage.hpp"

namespace tailwise {
namespace detail {
namespace {

constexpr std::string_view kMagic = "\x89tailwise\r\n\x1a";
constexpr std::size_t kHead = kMagic.size() + sizeof kFormatVersion;

}  // namespace

std::string to_bytes(const Storable& item, Digest digest) {
  std::string json = text(R"({"kind": ")", name_of(item), "\"}");
  Writer writer;
  writer.bytes(kMagic.data(), kMagic.size());
  writer.bytes(&kFormatVersion, sizeof kFormatVersion);
  writer(json);
  writer.out += record_of(item);
  writer.out += digest(writer.out);
  return std::move(writer.out);
}

std::uint32_t version_of(std::string_view bytes) {
  require(bytes.size() >= kHead && bytes.substr(0, kMagic.size()) == kMagic,
          "This is not a file saved by tailwise, or its start is damaged.");
  std::uint32_t version = 0;
  std::memcpy(&version, &bytes[kMagic.size()], sizeof version);
  require(version <= kFormatVersion, "This file has format version ", version, ", newer than the ",
          kFormatVersion, " that this tailwise reads. Upgrade tailwise.");
  return version;
}

Storable from_bytes(std::string_view bytes, Digest digest) {
  const std::uint32_t version = version_of(bytes);
  require_intact(version > 0 && bytes.size() >= kHead + kDigestSize);
  const std::string_view body = bytes.substr(0, bytes.size() - kDigestSize);
  require_intact(digest(body) == bytes.substr(body.size()));
  std::string json;
  Reader(body.substr(kHead), version)(json);
  const Header header = read_header(json);
  return from_record(header.kind, {body.substr(kHead + sizeof(std::uint64_t) + json.size()),
                                   version, header.origin});
}

}  // namespace detail

std::string serialize(const Saved& item) {
  return std::visit([](const auto& one) { return detail::to_bytes(one); }, item);
}

Saved deserialize(std::string_view bytes) {
  detail::Storable item = detail::from_bytes(bytes);
  if (auto* sample = std::get_if<Sample>(&item)) return std::move(*sample);
  if (auto* fit = std::get_if<Fit>(&item)) return std::move(*fit);
  if (auto* monitor = std::get_if<Monitor>(&item)) return std::move(*monitor);
  detail::refuse("This is no sample, fit or monitor. Only Python opens the other kinds.");
}

}  // namespace tailwise
