#include <variant>

#include "bindings.hpp"
#include "results/tables/batch.hpp"

namespace tailwise::bindings {
namespace {

using detail::Many;

/// Bare values, rows still to be made a sample, a sample, or why a series is no column of numbers.
using Series = std::variant<Array, std::pair<const Rows*, SampleOptions>, Sample, std::string>;

/// Series that are ready to be fitted, with the Python objects that they refer to.
struct Prepared {
  Many many;
  py::object held;
  /// Not held by `many`, whose copies may be let go without the GIL.
  std::shared_ptr<const std::vector<Series>> list{};

  template <class Work>
  auto run(py::handle progress, const Work& work) const {
    Many own = many;
    own.options.execution = execution(own.options.execution.threads, progress);
    return without_gil([&] { return work(own); });
  }
};

/// `dated` has the times that all the rows share. Each covariate is a matrix like the values.
Prepared of_rows(const Array& matrix, const py::object& dated,
                 const std::map<std::string, Array>& covariates, const SampleOptions& reading,
                 const MethodHandle& method, const FitOptions& options) {
  const auto n = static_cast<std::size_t>(matrix.shape(1));
  detail::Intake first =
      dated.is_none() ? detail::Intake{nullptr, n} : dated.cast<const Rows&>().intake;
  detail::require(first.size == n, "The columns differ in length. Make them alike.");
  first.values = matrix.data();
  py::list held;
  held.append(dated);
  for (const auto& [name, values] : covariates) {
    detail::require(values.size() == matrix.size(),
                    "The columns differ in length. Make them alike.");
    first.covariates[name] = values.data();
    held.append(values);
  }
  const auto row = [first, reading, owner = keep_alive(matrix)](std::size_t i) {
    const std::size_t offset = i * first.size;
    if (first.covariates.empty() && first.times == nullptr)
      return Sample::borrow(first.values + offset, first.size, reading, owner);
    detail::Intake own = first;
    own.values += offset;
    for (auto& named : own.covariates) named.second += offset;
    return detail::sample_of(own, reading);
  };
  return {{static_cast<std::size_t>(matrix.shape(0)), row, method.method, options}, held};
}

Prepared of_list(const py::list& items, const SampleOptions& of_values, const MethodHandle& method,
                 const FitOptions& options) {
  auto owned = std::make_shared<const std::vector<Series>>(items.cast<std::vector<Series>>());
  const std::vector<Series>& list = *owned;
  const auto item = [&list, of_values](std::size_t i) {
    if (const auto* sample = std::get_if<Sample>(&list[i])) return *sample;
    if (const auto* why = std::get_if<std::string>(&list[i])) throw DataError(*why);
    if (const auto* x = std::get_if<Array>(&list[i]))
      return Sample(x->data(), size_of(*x), of_values);
    const auto& [rows, reading] = std::get<1>(list[i]);
    return detail::sample_of(rows->intake, reading);
  };
  return {{list.size(), item, method.method, options}, items, owned};
}

/// For the way between a Dask worker and the caller. It is no stored format.
template <class Record, class Describe>
auto travelling(Describe describe) {
  return py::pickle(
      [describe](Record record) {
        detail::Writer writer;
        describe(writer, record);
        return py::bytes(writer.out);
      },
      [describe](const py::bytes& bytes) {
        detail::Reader reader(std::string_view(bytes), detail::kFormatVersion);
        Record record;
        describe(reader, record);
        return record;
      });
}

}  // namespace

void register_many(py::module_& module) {
  using detail::Pool;
  using detail::RegionalData;
  py::class_<RegionalData>(module, "RegionalData")
      .def(travelling<RegionalData>(
          [](auto& io, RegionalData& regional) { regional.describe(io); }));
  py::class_<Pool>(module, "Pool")
      .def(py::init([](const std::vector<RegionalData>& parts) {
        RegionalData all;
        for (const RegionalData& part : parts) all.append(part);
        return without_gil([&] { return pool_of(all, 0); });
      }))
      .def("part", &detail::part_of)
      .def(travelling<Pool>([](auto& io, Pool& pool) {
        describe(io, pool.summary);
        io.each(pool.priors, [&](detail::PooledPrior& one) { describe(io, one); });
      }));
  py::class_<Prepared>(module, "Many")
      .def_static("of_rows", &of_rows)
      .def_static("of_list", &of_list)
      .def("tune", [](Prepared& own,
                      const std::array<double, 3>& c) { own.many.tuning = {c[0], c[1], c[2]}; })
      .def("regional_data",
           [](const Prepared& own, py::handle progress) {
             return own.run(progress, detail::regional_data);
           })
      .def("fit", [](const Prepared& own, const Pool* pool, py::handle progress) {
        return own.run(progress, [&](const Many& many) {
          return pool != nullptr ? fit_batch(many, pool) : fit_all(many);
        });
      });
}

}  // namespace tailwise::bindings
