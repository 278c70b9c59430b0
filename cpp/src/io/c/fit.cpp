// Fits and their intervals, for C.
#include "data/sample/intake.hpp"
#include "io/c/boundary.hpp"
#include "io/c/settings.hpp"

namespace tailwise::c {
namespace {

detail::Intake intake_of(const double* values, std::size_t size, const tailwise_column* columns,
                         std::size_t count) {
  using detail::Intake;
  check_array(values, size, "values");
  check_array(columns, count, "columns");
  const std::map<std::string, const double* Intake::*> fields{
      {"time", &Intake::times},
      {"censored", &Intake::marks},
      {"counts", &Intake::counts},
      {"reported_above", &Intake::reported_above}};
  Intake rows{values, size};
  for (std::size_t i = 0; i < count; ++i) {
    const tailwise_column& column = columns[i];
    const double*& field = rows.*named(fields, column.name);
    require(field == nullptr, "The column '", column.name, "' is given twice.");
    require(column.size == size, "There are ", size, " values, and the column '", column.name,
            "' has ", column.size, ". Give one entry for each.");
    check_array(column.values, column.size, "column's values");
    field = column.values;
  }
  return rows;
}

template <class Give>
int new_interval(double* low, double* high, tailwise_error* error, const Give& give) noexcept {
  return guarded(error, [&] {
    for (double* end : {low, high}) *not_null(end, "interval's end") = detail::kNaN;
    const Interval range = give();
    *low = range.low;
    *high = range.high;
  });
}

}  // namespace
}  // namespace tailwise::c

using namespace tailwise::c;

int tailwise_fit_new(const double* values, size_t size, const char* method, const char* settings,
                     tailwise_fit** fit, tailwise_error* error) {
  return tailwise_fit_with_columns(values, size, nullptr, 0, method, settings, fit, error);
}

int tailwise_fit_with_columns(const double* values, size_t size, const tailwise_column* columns,
                              size_t column_count, const char* method, const char* settings,
                              tailwise_fit** fit, tailwise_error* error) {
  return new_handle(fit, error, [&] {
    const FitSettings given(method, settings, false);
    tailwise::Sample sample =
        sample_of(intake_of(values, size, columns, column_count), given.reading);
    if (given.years) sample.set_years(*given.years);
    return tailwise::fit(sample, given.method, given.options);
  });
}

int tailwise_fit_yearly(const tailwise_fit* fit, double per_year, tailwise_fit** yearly,
                        tailwise_error* error) {
  return new_handle(yearly, error, [&] {
    return item_of(fit).yearly(per_year == 0 ? std::nullopt : std::optional(per_year));
  });
}

void tailwise_fit_free(tailwise_fit* fit) { free_handle(fit); }

int tailwise_fit_answer(const tailwise_fit* fit, int quantity, double first, double second,
                        double* answer, tailwise_error* error) {
  return new_number(answer, error, [&] {
    return tailwise::detail::Access::answer(item_of(fit), quantity_of(quantity, first, second));
  });
}

int tailwise_fit_get(const tailwise_fit* fit, const char* name, double* value,
                     tailwise_error* error) {
  return new_number(value, error, [&] {
    const tailwise::Fit& own = item_of(fit);
    std::map<std::string, double> all = own.params();
    all.insert({{"k", static_cast<double>(own.k())},
                {"n", static_cast<double>(own.n())},
                {"threshold", own.threshold()},
                {"endpoint", 0}});
    const double found = named(all, name);
    // Not every fit has an endpoint to give.
    return std::strcmp(name, "endpoint") == 0 ? own.endpoint() : found;
  });
}

int tailwise_fit_notes(const tailwise_fit* fit, char* text, size_t capacity, size_t* size,
                       tailwise_error* error) {
  return guarded(error, [&] { copy_lines(item_of(fit).notes(), text, capacity, size); });
}

int tailwise_fit_explanation(const tailwise_fit* fit, char* text, size_t capacity, size_t* size,
                             tailwise_error* error) {
  return guarded(error, [&] { copy_lines({item_of(fit).explanation()}, text, capacity, size); });
}

int tailwise_fit_outliers(const tailwise_fit* fit, size_t* positions, size_t capacity, size_t* size,
                          tailwise_error* error) {
  return guarded(error, [&] {
    const std::vector<size_t>& found = item_of(fit).outliers();
    copy_out(found.data(), found.size(), sizeof(size_t), positions, capacity, size);
  });
}

int tailwise_confidence_new(const tailwise_fit* fit, double level, const char* settings,
                            tailwise_confidence** confidence, tailwise_error* error) {
  return new_handle(confidence, error, [&] {
    Settings given(settings);
    tailwise::ConfidenceOptions options;
    given.fill({{"kind",
                 tailwise::detail::choice_of(options.kind),
                 "",
                 {"asymptotic", "bootstrap", "block", "profile"}}});
    options.draws = given.count("draws").value_or(options.draws);
    options.seed = given.count("seed").value_or(options.seed);
    options.execution = given.execution();
    given.finish();
    return item_of(fit).confidence(level, options);
  });
}

void tailwise_confidence_free(tailwise_confidence* confidence) { free_handle(confidence); }

int tailwise_confidence_answer(const tailwise_confidence* confidence, int quantity, double first,
                               double second, double* low, double* high, tailwise_error* error) {
  return new_interval(low, high, error, [&] {
    return tailwise::detail::Access::answer(item_of(confidence),
                                            quantity_of(quantity, first, second));
  });
}

int tailwise_confidence_get(const tailwise_confidence* confidence, const char* name, double* low,
                            double* high, tailwise_error* error) {
  return new_interval(low, high, error, [&] {
    const tailwise::Confidence& own = item_of(confidence);
    if (std::strcmp(not_null(name, "name"), "endpoint") == 0) return own.endpoint();
    if (std::strcmp(name, "gamma") == 0) return own.gamma();
    return tailwise::Interval(named(own.params(), name));
  });
}
