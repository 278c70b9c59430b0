#include "bindings.hpp"

namespace tailwise::bindings {
namespace {

/// For one change, the answer to each event.
template <class Asked, class Answer>
auto to_each(Answer (Asked::*ask)(double) const) {
  return [ask](const Asked& asked, const std::vector<double>& events) {
    return flat([&] {
      std::vector<Answer> answers(events.size());
      detail::parallel_for(events.size(), {1}, [&](std::size_t i, const auto& /*checkpoint*/) {
        answers[i] = (asked.*ask)(events[i]);
      });
      return answers;
    });
  };
}

/// For a batch, that of each row.
template <class Asked, class Answers>
auto to_each(Answers (Asked::*ask)(const std::vector<double>&) const) {
  return [ask](const Asked& asked, const std::vector<double>& events) {
    return flat([&] { return (asked.*ask)(events); });
  };
}

template <class Asked>
py::class_<Asked> with_answers(py::module_& module, const char* name) {
  return py::class_<Asked>(module, name)
      .def("probability_ratio", to_each(&Asked::probability_ratio))
      .def("intensity", to_each(&Asked::intensity));
}

}  // namespace

void register_change(py::module_& module) {
  with_answers<ChangeConfidence>(module, "ChangeConfidence")
      .def("kind", [](const ChangeConfidence& c) { return static_cast<int>(c.kind()); })
      .def("assumptions", &ChangeConfidence::assumptions);
  with_answers<Change>(module, "Change")
      .def(py::init(
          [](const Fit& fit, const std::map<std::string, double>& at) { return fit.against(at); }))
      .def("counterfactual", [](const Change& c) { return c.counterfactual(); })
      .def("record", &Change::record)
      .def("notes", &Change::notes, Unlocked())
      .def("confidence", &confidence_of<Change>);
  with_answers<TableChangeConfidence>(module, "TableChangeConfidence");
  with_answers<TableChange>(module, "TableChange")
      .def(py::init([](const Table& table, const std::map<std::string, std::vector<double>>& at) {
        return without_gil([&] { return table.against(at); });
      }))
      .def("record", [](const TableChange& c) { return flat([&] { return c.record(); }); })
      .def("confidence", &confidence_of<TableChange>);
}

}  // namespace tailwise::bindings
