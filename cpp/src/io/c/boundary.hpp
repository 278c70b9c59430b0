// What every function of the C interface does at its edge: it checks pointers, handles and
// lengths, and turns exceptions into statuses.
#pragma once

#include <cstdint>
#include <cstring>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/numerics/special.hpp"
#include "support/text.hpp"
#include "tailwise/tailwise.h"
#include "tailwise/tailwise.hpp"

namespace tailwise::c {

/// Through `void*`, many languages will pass one kind of handle for another. The tag tells.
template <class Item, std::uint64_t Tag>
struct Handle {
  static constexpr std::uint64_t kTag = 0x7461696c77697300 + Tag;
  std::uint64_t tag;
  Item item;
};

}  // namespace tailwise::c

struct tailwise_fit : tailwise::c::Handle<tailwise::Fit, 1> {
  static constexpr const char* kName = "fit";
};
struct tailwise_confidence : tailwise::c::Handle<tailwise::Confidence, 2> {
  static constexpr const char* kName = "confidence";
};
struct tailwise_batch : tailwise::c::Handle<tailwise::Table, 3> {
  static constexpr const char* kName = "batch";
};
struct tailwise_monitor : tailwise::c::Handle<tailwise::Monitor, 4> {
  static constexpr const char* kName = "monitor";
};

namespace tailwise::c {

using detail::refuse;
using detail::require;

/// For the exception in flight.
int failure(tailwise_error* error) noexcept;

template <class Work>
int guarded(tailwise_error* error, const Work& work) noexcept {
  try {
    work();
  } catch (...) {
    return failure(error);
  }
  if (error != nullptr) error->message[0] = '\0';
  return TAILWISE_OK;
}

template <class Thing>
Thing* not_null(Thing* pointer, const char* name) {
  if (pointer == nullptr) refuse("The pointer to the ", name, " is null.");
  return pointer;
}

template <class Own>
bool is_handle(const Own* handle) {
  std::uint64_t tag = 0;
  std::memcpy(&tag, static_cast<const void*>(handle), sizeof tag);
  return tag == Own::kTag;
}

template <class Own>
auto& item_of(Own* handle) {
  require(is_handle(not_null(handle, Own::kName)), "The handle given is not that of a ", Own::kName,
          ". Check the order of the arguments.");
  return handle->item;
}

/// `make` gives what the new handle holds.
template <class Own, class Make>
int new_handle(Own** handle, tailwise_error* error, const Make& make) noexcept {
  return guarded(error, [&] {
    *not_null(handle, "new handle") = nullptr;
    *handle = new Own{{Own::kTag, make()}};  // NOLINT(*-unhandled-exception-at-new): it is guarded
  });
}

template <class Own>
void free_handle(Own* handle) noexcept {
  if (handle != nullptr && is_handle(handle)) delete handle;
}

/// `give` gives the number.
template <class Give>
int new_number(double* value, tailwise_error* error, const Give& give) noexcept {
  return guarded(error, [&] {
    *not_null(value, "result") = detail::kNaN;
    *value = give();
  });
}

/// Throws DataError for a null pointer to something, or for a length that no array could have.
void check_array(const void* items, std::size_t size, const char* name);
/// The caller's buffer is too small.
struct TooSmall : std::length_error {
  using std::length_error::length_error;
};
/// Copies `count` items of `width` bytes out, as tailwise.h describes.
void copy_out(const void* items, std::size_t count, std::size_t width, void* buffer,
              std::size_t capacity, std::size_t* size);
/// One to a line.
void copy_lines(const std::vector<std::string>& lines, char* buffer, std::size_t capacity,
                std::size_t* size);

detail::Quantity quantity_of(int quantity, double first, double second);

/// The entry that the caller names.
template <class Value>
const Value& named(const std::map<std::string, Value>& all, const char* name) {
  const auto found = all.find(not_null(name, "name"));
  if (found != all.end()) return found->second;
  std::string known;
  for (const auto& entry : all) known += (known.empty() ? "" : ", ") + entry.first;
  refuse("There is no '", name, "' here. Choose from: ", known, ".");
}

}  // namespace tailwise::c
