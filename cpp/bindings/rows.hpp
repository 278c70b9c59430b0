// Columns that Python has joined, on their way into a sample.
#pragma once

#include <map>
#include <string>

#include "bindings.hpp"
#include "data/sample/intake.hpp"

namespace tailwise::bindings {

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
