// Saving and loading, for C.
#include "io/c/boundary.hpp"

namespace tailwise::c {
namespace {

template <class Own>
int save_handle(const Own* handle, const char* path, tailwise_error* error) noexcept {
  return guarded(error, [&] { save(item_of(handle), not_null(path, "path")); });
}

template <class Own>
int serialize_handle(const Own* handle, void* bytes, std::size_t capacity, std::size_t* size,
                     tailwise_error* error) noexcept {
  return guarded(error, [&] {
    const std::string all = serialize(item_of(handle));
    copy_out(all.data(), all.size(), 1, bytes, capacity, size);
  });
}

/// `open` gives what was saved.
template <class Own, class Open>
int restore(Own** handle, tailwise_error* error, const Open& open) noexcept {
  return new_handle(handle, error, [&] {
    Saved saved = open();
    auto* item = std::get_if<decltype(Own::item)>(&saved);
    if (item == nullptr)
      refuse("What was saved here is not a ", Own::kName, ". Load it as what it is.");
    return std::move(*item);
  });
}

template <class Own>
int load_handle(const char* path, Own** handle, tailwise_error* error) noexcept {
  return restore(handle, error, [&] { return load(not_null(path, "path")); });
}

template <class Own>
int deserialize_handle(const void* bytes, std::size_t size, Own** handle,
                       tailwise_error* error) noexcept {
  return restore(handle, error, [&] {
    check_array(bytes, size, "bytes");
    return deserialize({static_cast<const char*>(bytes), size});
  });
}

}  // namespace
}  // namespace tailwise::c

using namespace tailwise::c;

int tailwise_fit_save(const tailwise_fit* fit, const char* path, tailwise_error* error) {
  return save_handle(fit, path, error);
}

int tailwise_fit_load(const char* path, tailwise_fit** fit, tailwise_error* error) {
  return load_handle(path, fit, error);
}

int tailwise_fit_serialize(const tailwise_fit* fit, void* bytes, size_t capacity, size_t* size,
                           tailwise_error* error) {
  return serialize_handle(fit, bytes, capacity, size, error);
}

int tailwise_fit_deserialize(const void* bytes, size_t size, tailwise_fit** fit,
                             tailwise_error* error) {
  return deserialize_handle(bytes, size, fit, error);
}

int tailwise_monitor_save(const tailwise_monitor* monitor, const char* path,
                          tailwise_error* error) {
  return save_handle(monitor, path, error);
}

int tailwise_monitor_load(const char* path, tailwise_monitor** monitor, tailwise_error* error) {
  return load_handle(path, monitor, error);
}

int tailwise_monitor_serialize(const tailwise_monitor* monitor, void* bytes, size_t capacity,
                               size_t* size, tailwise_error* error) {
  return serialize_handle(monitor, bytes, capacity, size, error);
}

int tailwise_monitor_deserialize(const void* bytes, size_t size, tailwise_monitor** monitor,
                                 tailwise_error* error) {
  return deserialize_handle(bytes, size, monitor, error);
}
