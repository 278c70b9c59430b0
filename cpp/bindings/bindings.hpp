// What the binding files share. Arguments arrive checked and converted by the Python layer.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <optional>
#include <utility>

#include "gil.hpp"
#include "io/storage/storage.hpp"
#include "tailwise/tailwise.hpp"

namespace tailwise::bindings {

namespace py = pybind11;
using Array = py::array_t<double, py::array::c_style>;
using Unlocked = py::call_guard<Released>;

/// Keeps pybind11 from unpacking the variant.
struct MethodHandle {
  Method method;
};

template <class Work>
auto without_gil(const Work& work) {
  const Released released;
  return work();
}

/// Hands a vector to NumPy without copying it.
template <class T>
py::array_t<T> to_array(std::vector<T> values) {
  auto owner = std::make_unique<std::vector<T>>(std::move(values));
  const std::vector<T>& held = *owner;
  const py::capsule base(owner.get(), [](void* p) { delete static_cast<std::vector<T>*>(p); });
  static_cast<void>(owner.release());
  return py::array_t<T>(static_cast<py::ssize_t>(held.size()), held.data(), base);
}

inline std::size_t size_of(const py::array& array) {
  return static_cast<std::size_t>(array.size());
}

/// Keeps a Python object alive from C++, and may be let go on any thread.
inline std::shared_ptr<const void> keep_alive(py::object object) {
  return {object.release().ptr(), [](PyObject* held) {
            if (exiting()) return;
            const Held lock;
            or_park([&] { Py_DECREF(held); });
          }};
}

/// `progress` is None or a callable, and must outlive the work.
inline Execution execution(unsigned threads, py::handle progress) {
  if (progress.is_none()) return {threads};
  return {threads, [progress](std::size_t done, std::size_t total) {
            if (exiting()) return;
            const Held lock;
            PyObject* result = or_park([&] {
              return PyObject_CallFunction(progress.ptr(), "nn", static_cast<py::ssize_t>(done),
                                           static_cast<py::ssize_t>(total));
            });
            if (result == nullptr) throw py::error_already_set();
            Py_DECREF(result);
          }};
}

inline detail::Quantity quantity_at(int kind, const Array& first,
                                    const std::optional<Array>& second, std::size_t i) {
  detail::Quantity quantity{static_cast<detail::Quantity::Kind>(kind), first.data()[i]};
  if (second) quantity.second = second->data()[i];
  return quantity;
}

/// Binds one of the from_bytes functions.
template <class Record>
auto from_bytes(Record (*read)(const detail::Stored&)) {
  return
      [read](std::string_view bytes, std::uint32_t version, std::optional<detail::Origin> origin) {
        return read({bytes, version, origin ? std::make_shared<detail::Origin>(*origin) : nullptr});
      };
}

inline void append(std::vector<double>& out, double value) { out.push_back(value); }
inline void append(std::vector<double>& out, Interval range) {
  out.insert(out.end(), {range.low, range.high});
}

void register_kernels(py::module_& module);
void register_methods(py::module_& module);
void register_rows(py::module_& module);
void register_sample(py::module_& module);
void register_cells(py::module_& module);
void register_codes(py::module_& module);
void register_totals(py::module_& module);
void register_fit(py::module_& module);
void register_table(py::module_& module);
void register_many(py::module_& module);
void register_rolling(py::module_& module);
void register_maxima(py::module_& module);
void register_monitor(py::module_& module);

}  // namespace tailwise::bindings
