#include "io/storage/storage.hpp"

#include <algorithm>

#include "adapters/filtered/filter.hpp"
#include "adapters/yearly/yearly.hpp"
#include "models/format1/blend.hpp"
#include "models/threshold/threshold_model.hpp"
#include "results/monitor/monitor_state.hpp"
#include "results/tables/batch.hpp"
#include "results/tables/path.hpp"
#include "results/tables/rolling.hpp"

namespace tailwise::detail {
namespace {

template <class Io>
void describe(Io& io, Method& method) {
  std::size_t index = method.index();
  io(index);
  if constexpr (Io::kReads) {
    require_intact(index < all_methods().size());
    method = all_methods()[index];
  }
  detail::describe(io, detail::describe(method).settings);
}

using detail::describe;

bool is_printable(const std::string& words) {
  return std::all_of(words.begin(), words.end(), [](char c) { return c >= ' ' && c <= '~'; });
}

/// Format 1 has one record for its two kinds of fit.
void read_format_1(Reader& in, Fitted& fitted) {
  double rho = 0;
  std::vector<std::size_t> outliers;
  std::size_t vouched = 0;
  Estimate e;
  in(rho, fitted.explanation, outliers, vouched);
  describe(in, e);
  fitted.model = fitted.plan.is(Kind::automatic)
                     ? read_blend(in, fitted.plan, e.k, outliers.size(), vouched)
                     : restore_threshold(fitted.plan, rho, e, outliers.size());
}

template <class Io>
void describe(Io& io, Covariates& covariates) {
  for (std::size_t role = 0; role < roles_in_format(io.version()); ++role)
    io.each(covariates.*kRoles[role].list, [&](Covariate& one) { io(one.name, one.values); });
  if (io.version() < 4) return;
  io.each(covariates.table, [&](Covariate& one) {
    io(one.name, one.is_date);
    io.each(one.categories, [&](std::string& name) { io(name); });
  });
}

template <class Io>
void describe(Io& io, std::vector<History>& history) {
  io.each(history, [&](History& period) {
    io(period.years, period.threshold);
    io.each(period.floods, [&](Flood& flood) { io(flood.low, flood.high); });
  });
  check_history(history);
}

/// Something that may be absent.
template <class Io, class Part>
void describe(Io& io, std::shared_ptr<const Part>& held) {
  bool present = held != nullptr;
  io(present);
  if (!present) return;
  Part part = held ? *held : Part{};
  describe(io, part);
  held = std::make_shared<const Part>(std::move(part));
}

/// Something that may be empty.
template <class Io, class Part>
void describe_if_any(Io& io, Part& part) {
  bool present = !part.empty();
  io(present);
  if (present) describe(io, part);
}

/// The format that a job was first stored in, which is written as 0 if it is the file's own.
template <class Io>
void describe_format(Io& io, std::size_t& format) {
  std::size_t earlier = format < io.version() ? format : 0;
  if (io.version() >= 2) io(earlier);
  require_intact(earlier < io.version());
  format = earlier > 0 ? earlier : io.version();
}

/// Levels are stored in the caller's sign, and without the frame's origin.
template <class Io>
void describe(Io& io, Plan& plan) {
  Method method = plan.method();
  Job job = *plan;
  turn_inward({job.frame.sign}, job);
  describe(io, method);
  describe(io, job.sample);
  describe(io, settings_of(job));
  describe_format(io, job.format);
  if (io.version() >= 4) io(job.of_stream);
  if (io.version() >= 2) describe(io, job.covariates);
  if (io.version() >= 3) {
    io(job.yearly, job.of_storms);
    const double rate = job.yearly.value_or(1);
    require_intact(rate > 0 && std::isfinite(rate));
    describe_if_any(io, job.history);
    describe(io, job.pooled_prior);
    describe(io, job.filter);
  }
  if (job.filter) {
    job.volatility = Volatility::garch;
    job.frame.origin = job.filter->mean;
  }
  if constexpr (Io::kReads) plan = Plan::restored(method, std::move(job));
}

/// A model and its explanation, from format 2 on.
template <class Io>
void describe(Io& io, Fitted& fitted) {
  ModelKind kind = Io::kReads ? ModelKind{} : fitted.model->kind();
  io(fitted.explanation);
  io.choice(kind, ModelKind::histogram);
  if constexpr (Io::kReads) {
    const std::optional<double> rate = fitted.plan->yearly;
    if (rate) fitted.plan = of_one_value(fitted.plan);
    fitted.model = read_model(io, kind, fitted.plan);
    if (rate) fitted = make_yearly(fitted, *rate);
  } else {
    fitted.model->write(io);
  }
}

template <class Io>
void describe(Io& io, std::optional<Fit>& fit) {
  Fitted fitted = fit ? Fitted(state_of(*fit)) : Fitted{};
  describe(io, fitted.plan);
  if (io.version() >= 2) describe(io, fitted);
  if constexpr (Io::kReads) {
    if (io.version() < 2) read_format_1(io, fitted);
    require_intact(is_printable(fitted.explanation));
    fit = make_fit(std::move(fitted));
  }
}

template <class Io>
void describe(Io& io, PathRows& rows) {
  describe(io, rows.method);
  Job job = *rows.plan;
  describe(io, job.sample);
  describe_format(io, job.format);
  if constexpr (Io::kReads) rows.plan = Plan::restored(rows.method, std::move(job));
  io(rows.rho, rows.ks.listed, rows.ks.first, rows.ks.count, rows.status, rows.gamma, rows.alpha);
  const std::size_t size = rows.ks.size();
  for (Buffer<double>& column : rows.values) {
    io(column);
    require_intact(column.empty() || column.size() == size);
  }
  require_intact(
      rows.status.size() == size && rows.gamma.size() == size &&
      (rows.alpha.empty() || rows.alpha.size() == size) &&
      (!rows.ks.listed.empty() || (rows.ks.first >= 1 && rows.ks.first < rows.plan->sample.n())) &&
      std::all_of(rows.status.begin(), rows.status.end(),
                  [](Status status) { return status < Status::bad_data; }));
  if constexpr (Io::kReads) rows.prepare();
}

template <class Io>
void describe(Io& io, BatchRows& rows) {
  describe(io, rows.method);
  if (io.version() >= 3) {
    describe_if_any(io, rows.covariates);
    bool pooled = rows.pooling.has_value();
    io(pooled, rows.filtered);
    if (pooled) describe(io, rows.pooling ? *rows.pooling : rows.pooling.emplace());
  }
  rows.resize(io.length(rows.entries.size(), 24));
  const std::size_t width = parameters_of(rows.method, rows.covariates).size();
  for (const std::size_t row : rows.pooling.value_or(Pooling{}).odd)
    require_intact(row < rows.entries.size());
  for (std::size_t row = 0; row < rows.entries.size(); ++row) {
    BatchRows::Entry& entry = rows.entries[row];
    Status status = Io::kReads ? Status::ok : rows.status[row];
    io.choice(status, Status::bad_data);
    io(entry.n, entry.message);
    if (status == Status::ok) describe(io, entry.fit);
    if (entry.fit) {
      require_intact(rows.filtered == (state_of(*entry.fit).plan->filter != nullptr));
      require_intact(detail::describe(rows.method).kind == Kind::automatic ||
                     (entry.fit->method().index() == rows.method.index() &&
                      state_of(*entry.fit).model->parameters().size() >= width));
      rows.set(row, Fit(*entry.fit));
    } else {
      rows.fail(row, status, entry.message);
    }
  }
}

template <class Io>
void describe(Io& io, RollingRows& rows) {
  describe(io, rows.plan);
  io(rows.window.length, rows.window.step);
  io.choice(rows.window.unit, RunUnit::days);
  if (io.version() >= 3) io(rows.by_calendar, rows.filtered);
  if constexpr (Io::kReads) {
    require_intact(rows.plan->sample.kept() == rows.plan->sample.n());
    rows.lay_out();
    rows.prepare();
  }
  for (std::size_t row = 0; row < rows.outcomes.size(); ++row) {
    bool same = !Io::kReads && row > 0 && rows.outcomes[row] == rows.outcomes[row - 1];
    io(same);
    require_intact(!same || row > 0);
    if (same) {
      if constexpr (Io::kReads) rows.set(row, rows.outcomes[row - 1]);
      continue;
    }
    RollingRows::Outcome outcome = Io::kReads ? RollingRows::Outcome{} : *rows.whole(row);
    io.choice(outcome.status, Status::bad_data);
    if (outcome.status == Status::ok) {
      if (rows.filtered) describe(io, outcome.filter);
      require_intact(rows.filtered == (outcome.filter != nullptr));
      Fitted fitted{Io::kReads ? rows.plan_of(row, outcome.filter) : Plan{}, outcome.model,
                    outcome.words};
      describe(io, fitted);
      outcome = {Status::ok, fitted.model, fitted.explanation, nullptr, outcome.filter};
    } else {
      io(outcome.words);
    }
    if constexpr (Io::kReads) rows.set(row, std::make_shared<RollingRows::Outcome>(outcome));
  }
}

template <class Io>
void describe(Io& io, std::optional<MonitorState>& held) {
  Method method = held ? held->method : Method{};
  MonitorOptions options = held ? held->options : MonitorOptions{};
  std::size_t keep = held ? held->recent.keep() : 0;
  describe(io, method);
  io(options.p, options.window, options.step, options.k, options.bound, keep);
  io.choice(options.tail, Tail::lower);
  io.choice(options.rule, Rule::ks);
  require_intact(io.version() >= 3 && keep > 0 && keep <= options.window);
  MonitorState& state = held ? *held : held.emplace(method, options, keep);
  bool fitted = state.fit.has_value();
  io(state.seen, state.missing, state.alarms, state.due, state.level, state.fitted_at,
     state.failure, fitted);
  io.choice(state.status, Status::bad_data);
  state.recent.describe(static_cast<std::conditional_t<Io::kReads, Reader, Writer>&>(io),
                        state.seen);
  if (fitted) describe(io, state.fit);
  if (io.version() >= 4) {
    io(state.extent.lowest, state.extent.highest);
  } else if (!fitted && state.recent.taken() > 0) {
    const Sample past = state.recent.sample(options.tail, state.seen);
    const Top top = state_of(past).top(past.kept());
    state.extent = {top[top.size - 1], top[0]};
  }
  const std::size_t taken = state.recent.taken();
  require_intact(state.seen < std::size_t{1} << 62U && state.missing <= state.seen - taken &&
                 state.due > taken && state.fitted_at <= state.seen &&
                 (fitted ? std::isfinite(state.level) : !std::isinf(state.level)) &&
                 is_printable(state.failure));
}

enum class TableKind : std::uint8_t { batch, path, rolling };

template <class Record>
std::string write(Record record, Writer writer = {}) {  // NOLINT(*-value-param): described in place
  describe(writer, record);
  return std::move(writer.out);
}

template <class Record>
Record read(StoredReader reader) {
  Record record;
  describe(reader, record);
  reader.finish();
  return record;
}

}  // namespace

std::string record_of(const Storable& item) {
  if (const auto* sample = std::get_if<Sample>(&item)) return write(*sample);
  if (const auto* fit = std::get_if<Fit>(&item)) return write(std::optional<Fit>(*fit));
  if (const auto* monitor = std::get_if<Monitor>(&item))
    return write(std::optional<MonitorState>(*Access::state(*monitor)));
  const Rows& rows = rows_of(std::get<Table>(item));
  const auto* path = dynamic_cast<const PathRows*>(&rows);
  const auto* rolling = dynamic_cast<const RollingRows*>(&rows);
  TableKind kind = path != nullptr ? TableKind::path : TableKind::batch;
  if (rolling != nullptr) kind = TableKind::rolling;
  Writer writer;
  writer.choice(kind, TableKind::rolling);
  if (path != nullptr) return write(*path, writer);
  if (rolling != nullptr) return write(*rolling, writer);
  return write(dynamic_cast<const BatchRows&>(rows), writer);
}

const char* name_of(const Storable& item) {
  const auto* table = std::get_if<Table>(&item);
  if (table == nullptr) return std::array{"sample", "fit", "monitor"}.at(item.index());
  return dynamic_cast<const PathRows*>(&rows_of(*table)) != nullptr ? "path" : "batch";
}

// NOLINTBEGIN(*-optional-access): always set
Storable from_record(std::string_view name, const Stored& stored) {
  StoredReader reader(stored);
  if (name == "sample") return read<Sample>(reader);
  if (name == "fit") return read<std::optional<Fit>>(reader).value();
  if (name == "monitor") {
    return Access::around<Monitor>(
        std::make_unique<MonitorState>(read<std::optional<MonitorState>>(reader).value()));
  }
  TableKind kind{};
  reader.choice(kind, TableKind::rolling);
  require_intact(name == (kind == TableKind::path ? "path" : "batch"));
  if (kind == TableKind::rolling)
    return Access::make<Table>(std::make_shared<RollingRows>(read<RollingRows>(reader)));
  if (kind == TableKind::path)
    return Access::make<Table>(std::make_shared<PathRows>(read<PathRows>(reader)));
  return Access::make<Table>(std::make_shared<BatchRows>(read<BatchRows>(reader)));
}
// NOLINTEND(*-optional-access)

}  // namespace tailwise::detail
