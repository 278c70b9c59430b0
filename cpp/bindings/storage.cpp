#include "bindings.hpp"

namespace tailwise::bindings {
namespace {

std::string digest(std::string_view bytes) {
  const auto view =
      py::memoryview::from_memory(bytes.data(), static_cast<py::ssize_t>(bytes.size()));
  return py::module_::import("hashlib").attr("sha256")(view).attr("digest")().cast<std::string>();
}

template <class Item>
py::object to_python(Item item) {
  return py::cast(std::move(item));
}

}  // namespace

py::bytes to_bytes(const detail::Storable& item) { return detail::to_bytes(item, digest); }

void register_storage(py::module_& module) {
  module.def("version_of", &detail::version_of);
  module.def("from_bytes", [](std::string_view bytes) {
    detail::Storable item = detail::from_bytes(bytes, digest);
    const char* name = detail::name_of(item);
    return py::make_tuple(name,
                          std::visit([](auto& one) { return to_python(std::move(one)); }, item));
  });
}

}  // namespace tailwise::bindings
