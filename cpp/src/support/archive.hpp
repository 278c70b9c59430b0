// A writer and a reader with one interface, so that one function describes a record to both.
// Every number takes eight bytes, little-endian; a sequence is its length and then its items.
#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

#include "support/text.hpp"

namespace tailwise::detail {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored numbers are little-endian");

/// Raise it with any change to what is written, and keep reading the earlier ones.
constexpr std::uint32_t kFormatVersion = 4;

inline void require_intact(bool condition) {
  require(condition, "The saved data are damaged. Restore them from a copy, or make them again.");
}

template <class Self>
class Archive {
 public:
  template <class... Fields>
  void operator()(Fields&... fields) {
    (field(fields), ...);
  }

  /// `describe(item)` is called for each item.
  template <class Sequence, class Describe>
  void each(Sequence& items, const Describe& describe) {
    items.resize(self().length(items.size(), 8));
    for (auto& item : items) describe(item);
  }

  template <class Enum>
  void choice(Enum& value, Enum last) {
    auto number = static_cast<std::uint64_t>(value);
    field(number);
    require_intact(number <= static_cast<std::uint64_t>(last));
    value = static_cast<Enum>(number);
  }

 private:
  friend Self;
  Archive() = default;
  Self& self() { return static_cast<Self&>(*this); }

  void field(bool& value) { choice(value, true); }
  template <class T>
  void field(std::optional<T>& value) {
    bool present = value.has_value();
    T content = value.value_or(T{});
    (*this)(present, content);
    value = present ? std::optional<T>(content) : std::nullopt;
  }
  template <class T>
  void field(T& value) {
    if constexpr (std::is_arithmetic_v<T>) {
      static_assert(sizeof(T) == 8);
      self().bytes(&value, sizeof value);
    } else {
      constexpr std::size_t kItem = sizeof(typename T::value_type);
      value.resize(self().length(value.size(), kItem));
      if (!value.empty()) self().bytes(value.data(), value.size() * kItem);
    }
  }
};

class Writer : public Archive<Writer> {
 public:
  static constexpr bool kReads = false;
  void bytes(const void* from, std::size_t size) {
    out.append(static_cast<const char*>(from), size);
  }
  std::size_t length(std::size_t size, std::size_t /*item_bytes*/) {
    (*this)(size);
    return size;
  }
  static std::uint32_t version() { return kFormatVersion; }
  std::string out;
};

class Reader : public Archive<Reader> {
 public:
  static constexpr bool kReads = true;
  Reader(std::string_view in, std::uint32_t version) : in_(in), version_(version) {}
  std::uint32_t version() const { return version_; }
  void bytes(void* to, std::size_t size) {
    require_intact(size <= in_.size());
    std::memcpy(to, in_.data(), size);
    in_.remove_prefix(size);
  }
  /// Checked before anything is allocated.
  std::size_t length(std::size_t size, std::size_t item_bytes) {
    (*this)(size);
    require_intact(size <= in_.size() / item_bytes);
    return size;
  }
  void finish() const { require_intact(in_.empty()); }

 private:
  std::string_view in_;
  std::uint32_t version_;
};

}  // namespace tailwise::detail
