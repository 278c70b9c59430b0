// Batches, for C.
#include <algorithm>

#include "io/c/boundary.hpp"
#include "io/c/settings.hpp"
#include "results/tables/rows.hpp"
#include "support/access.hpp"

namespace tailwise::c {
namespace {

/// Where each series starts.
std::vector<std::size_t> starts_of(const std::size_t* lengths, std::size_t count,
                                   std::size_t size) {
  check_array(lengths, count, "lengths");
  std::vector<std::size_t> starts(count);
  std::size_t total = 0;
  for (std::size_t i = 0; i < count; ++i) {
    require(lengths[i] <= size - total, "The lengths add up to more than the ", size,
            " values, at series ", i, ". They must add up to just that.");
    starts[i] = total;
    total += lengths[i];
  }
  require(total == size, "The lengths add up to ", total, ", and there are ", size,
          " values. They must add up to just that.");
  return starts;
}

void check_one_each(const Table& table, const double* out, std::size_t count) {
  require(count == table.size(), "The batch has ", table.size(), " series, and there is room for ",
          count, ". Give room for one number from each.");
  check_array(out, count, "results");
}

std::vector<double> column_of(const Table& table, const char* name) {
  using Get = std::function<std::vector<double>()>;
  const auto counts = [](const std::vector<std::size_t>& all) {
    return std::vector<double>(all.begin(), all.end());
  };
  std::map<std::string, Get> all{{"k", [&] { return counts(table.k()); }},
                                 {"n", [&] { return counts(table.n()); }},
                                 {"threshold", [&] { return table.threshold(); }},
                                 {"endpoint", [&] { return table.endpoint(); }}};
  for (const std::string& one : table.param_names())
    all.emplace(one, [&table, one] { return table.param(one); });
  std::vector<double> found = named(all, name)();
  const std::vector<Status> status = table.status();
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (status[i] != Status::ok) found[i] = detail::kNaN;
  }
  return found;
}

}  // namespace
}  // namespace tailwise::c

using namespace tailwise::c;

int tailwise_batch_new(const double* values, size_t size, const size_t* lengths, size_t count,
                       const char* method, const char* settings, tailwise_batch** batch,
                       tailwise_error* error) {
  return new_handle(batch, error, [&] {
    const FitSettings given(method, settings, true);
    if (given.years) tailwise::Sample().set_years(*given.years);  // no series is to blame for it
    check_array(values, size, "values");
    const std::vector<size_t> starts = starts_of(lengths, count, size);
    const auto series = [&](size_t i) {
      tailwise::Sample sample(values + starts[i], lengths[i], given.reading);
      if (given.years) sample.set_years(*given.years);
      return sample;
    };
    return tailwise::fit_many(count, series, given.method, given.options);
  });
}

void tailwise_batch_free(tailwise_batch* batch) { free_handle(batch); }

int tailwise_batch_answer(const tailwise_batch* batch, int quantity, double first, double second,
                          double* answers, size_t count, tailwise_error* error) {
  return guarded(error, [&] {
    const tailwise::Table& table = item_of(batch);
    check_one_each(table, answers, count);
    const auto found =
        tailwise::detail::Access::answer(table, quantity_of(quantity, first, second));
    std::copy(found.begin(), found.end(), answers);
  });
}

int tailwise_batch_get(const tailwise_batch* batch, const char* name, double* values, size_t count,
                       tailwise_error* error) {
  return guarded(error, [&] {
    check_one_each(item_of(batch), values, count);
    const auto found = column_of(item_of(batch), name);
    std::copy(found.begin(), found.end(), values);
  });
}

int tailwise_batch_interval(const tailwise_batch* batch, double level, int quantity, double first,
                            double second, double* lows, double* highs, size_t count,
                            tailwise_error* error) {
  return guarded(error, [&] {
    const tailwise::Table& table = item_of(batch);
    for (const double* ends : {lows, highs}) check_one_each(table, ends, count);
    tailwise::ConfidenceOptions options;
    options.execution.threads = tailwise::detail::rows_of(table).threads;
    const auto found = tailwise::detail::Access::answer(table.confidence(level, options),
                                                        quantity_of(quantity, first, second));
    for (size_t i = 0; i < count; ++i) {
      lows[i] = found[i].low;
      highs[i] = found[i].high;
    }
  });
}

int tailwise_batch_fit(const tailwise_batch* batch, size_t index, tailwise_fit** fit,
                       tailwise_error* error) {
  return new_handle(fit, error, [&] { return item_of(batch).row(index); });
}
