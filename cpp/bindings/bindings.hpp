// What the binding files share. Arguments arrive checked and converted by the Python layer.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "data/sample/intake.hpp"
#include "gil.hpp"
#include "io/storage/storage.hpp"
#include "plan/settings.hpp"
#include "support/numerics/parallel.hpp"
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

/// With the SHA-256 of hashlib. It needs the GIL.
py::bytes to_bytes(const detail::Storable& item);
py::object to_python(Monitor monitor);
/// The Python layer has checked each value against its setting's type.
void fill(const detail::Settings& settings, const py::dict& values);
/// For each, the fields of Setting in _base/settings.py.
py::list listed(const detail::Settings& settings);

/// From tuples of a name, values, categories and whether they are dates.
std::vector<Covariate> table_of(const py::list& columns);

inline void append(std::vector<double>& out, double value) { out.push_back(value); }
inline void append(std::vector<double>& out, Interval range) {
  out.insert(out.end(), {range.low, range.high});
}

inline std::pair<double, double> to_pair(Interval range) { return {range.low, range.high}; }

/// The answers to arrays of arguments, one after another.
template <class Asked>
py::array_t<double> answers(const Asked& asked, int kind, const Array& first,
                            const std::optional<Array>& second) {
  return to_array(without_gil([&] {
    std::vector<double> out;
    const std::size_t size = size_of(first);
    out.reserve(std::is_same_v<Asked, Fit> ? size : 2 * size);
    // Looking at the clock for Ctrl-C takes as long as a level does.
    const std::size_t run = std::is_same_v<Asked, Fit> ? 256 : 1;
    detail::parallel_for(
        (size + run - 1) / run, {1}, [&](std::size_t part, const auto& /*checkpoint*/) {
          for (std::size_t i = part * run; i < std::min(size, (part + 1) * run); ++i)
            append(out, detail::Access::answer(asked, quantity_at(kind, first, second, i)));
        });
    return out;
  }));
}

/// Intervals come as their two ends, one after the other.
template <class Work>
py::array_t<double> flat(const Work& work) {
  return to_array(without_gil([&] {
    auto found = work();
    if constexpr (std::is_same_v<decltype(found), std::vector<double>>) {
      return found;
    } else {
      std::vector<double> ends;
      for (const Interval& range : found) append(ends, range);
      return ends;
    }
  }));
}

template <class Asked>
auto confidence_of(const Asked& asked, double level, ConfidenceOptions options,
                   py::handle progress) {
  options.execution = execution(options.execution.threads, progress);
  return without_gil([&] { return asked.confidence(level, options); });
}

void register_kernels(py::module_& module);
void register_methods(py::module_& module);
void register_rows(py::module_& module);
void register_sample(py::module_& module);
void register_cells(py::module_& module);
void register_storage(py::module_& module);
void register_fit(py::module_& module);
void register_given(py::module_& module);
void register_table(py::module_& module);
void register_many(py::module_& module);
void register_maxima(py::module_& module);
void register_compare(py::module_& module);
void register_change(py::module_& module);
void register_total(py::module_& module);
void register_monitor(py::module_& module);

/// Holds the arrays, so that `intake` can be read without the GIL.
struct Rows {
  Rows(const Array& values, const py::dict& columns,
       const std::map<std::string, Array>& covariates);

  std::vector<py::array> held;
  detail::Intake intake;

 private:
  template <class Entry>
  const Entry* hold(py::handle column);
};

}  // namespace tailwise::bindings
