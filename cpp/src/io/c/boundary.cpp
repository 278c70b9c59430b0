#include "io/c/boundary.hpp"

#include <algorithm>
#include <new>
#include <system_error>

namespace tailwise::c {
namespace {

int report(tailwise_error* error, int status, const char* words) noexcept {
  if (error == nullptr) return status;
  std::size_t size = std::min(std::strlen(words), sizeof error->message - 1);
  while (size > 0 && (static_cast<unsigned char>(words[size]) & 0xC0U) == 0x80)
    --size;  // never cut within a character
  std::memcpy(error->message, words, size);
  error->message[size] = '\0';
  return status;
}

}  // namespace

int failure(tailwise_error* error) noexcept {
  try {
    throw;
  } catch (const DataError& thrown) {
    return report(error, TAILWISE_DATA_ERROR, thrown.what());
  } catch (const FitError& thrown) {
    return report(error, TAILWISE_FIT_ERROR, thrown.what());
  } catch (const std::system_error& thrown) {
    return report(error, TAILWISE_FILE_ERROR, thrown.what());
  } catch (const TooSmall& thrown) {
    return report(error, TAILWISE_TOO_SMALL, thrown.what());
  } catch (const std::bad_alloc&) {
    return report(error, TAILWISE_NO_MEMORY, "There is not enough memory. Check the lengths.");
  } catch (const std::exception& thrown) {
    return report(error, TAILWISE_INTERNAL_ERROR, thrown.what());
  } catch (...) {
    return report(error, TAILWISE_INTERNAL_ERROR, "Something other than an exception was thrown.");
  }
}

void check_array(const void* items, std::size_t size, const char* name) {
  if (size > 0) not_null(items, name);
  require(size < std::size_t{1} << 40U, "The length given for the ", name, ", ", size,
          ", is more than any array has. Check for a negative number, or the wrong integer type.");
}

void copy_out(const void* items, std::size_t count, std::size_t width, void* buffer,
              std::size_t capacity, std::size_t* size) {
  check_array(buffer, capacity, "buffer");
  if (size != nullptr) *size = count;
  if (buffer == nullptr) return static_cast<void>(not_null(size, "size"));
  if (count > capacity) {
    throw TooSmall(detail::text("The buffer has room for ", capacity, ", and needs room for ",
                                count, ". Call again with a larger one."));
  }
  if (count > 0) std::memcpy(buffer, items, count * width);
}

void copy_lines(const std::vector<std::string>& lines, char* buffer, std::size_t capacity,
                std::size_t* size) {
  const std::string all = detail::separated(lines, "\n");
  copy_out(all.c_str(), all.size() + 1, 1, buffer, capacity, size);
}

detail::Quantity quantity_of(int quantity, double first, double second) {
  using Kind = detail::Quantity::Kind;
  static_assert(static_cast<int>(Kind::parent_isf) == TAILWISE_PARENT_ISF);
  require(quantity >= TAILWISE_ISF && quantity <= TAILWISE_PARENT_ISF, "There is no quantity ",
          quantity, ". Use TAILWISE_ISF or another of those in tailwise.h.");
  const auto kind = static_cast<Kind>(quantity);
  if (kind == Kind::layer_premium) return {kind, first, second};
  if (second == 0) return {kind, first};
  require(kind == Kind::return_level || kind == Kind::return_period,
          "This quantity takes one number. Pass 0 for the second, not ", second, ".");
  return {kind, first, second};
}

}  // namespace tailwise::c

const char* tailwise_version() { return TAILWISE_VERSION; }
