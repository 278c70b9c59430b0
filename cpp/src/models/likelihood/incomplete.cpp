#include "models/likelihood/incomplete.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// For `count` years alike. Its value is a point that the range holds.
void add_row(Observations& data, double low, double high, double count) {
  if (low < high) data.ranges.push_back({data.y.size(), low, high, count});
  data.y.push_back(std::isinf(low) ? high : std::isinf(high) ? low : low + (high - low) / 2);
  data.weight.push_back(low < high ? 0 : count);
  if (!data.last.empty()) data.last.push_back(1);
}

/// No row gives a quiet year its covariates, so they come from the years on either side.
void add_quiet_covariates(const SampleState& sample, Eigen::MatrixXd& columns) {
  const Eigen::Index own = columns.rows();
  columns.conservativeResize(own + static_cast<Eigen::Index>(sample.quiet.years.size()),
                             columns.cols());
  const auto begin = sample.years.begin();
  Eigen::Index row = own;
  for (const long long year : sample.quiet.years) {
    const Eigen::Index next = std::lower_bound(begin, sample.years.end(), year) - begin;
    const Eigen::Index before = std::max<Eigen::Index>(next - 1, 0);
    const Eigen::Index after = std::min(next, own - 1);
    const double share = before == after ? 0
                                         : static_cast<double>(year - begin[before]) /
                                               static_cast<double>(begin[after] - begin[before]);
    columns.row(row++) = (1 - share) * columns.row(before) + share * columns.row(after);
  }
}

}  // namespace

void check_history(const std::vector<History>& history) {
  for (const History& period : history) {
    require(period.years >= std::max<std::size_t>(period.floods.size(), 1), "A history of ",
            counted(period.years, "year"), " has ", counted(period.floods.size(), "flood"),
            ". Give the length of the whole period, and at most one flood for each year.");
    require(std::isfinite(period.threshold), "A history's threshold must be a finite number.");
    for (const Flood& flood : period.floods) {
      require(flood.low <= flood.high && (std::isfinite(flood.low) || std::isfinite(flood.high)),
              "A flood cannot run from ", flood.low, " to ", flood.high,
              ". Give a number, or a range with its lower end first and at least one end finite.");
    }
  }
}

double greatest_flood(const Request& request) {
  double greatest = -kInfinity;
  if (!request.history) return greatest;
  for (const History& period : *request.history) {
    for (const Flood& flood : period.floods)
      greatest = std::max(greatest, facing_up(flood, request.data().sign()).low);
  }
  return greatest;
}

std::string history_in_words(const Request& request) {
  if (!request.history) return {};
  std::size_t years = 0;
  std::size_t floods = 0;
  for (const History& period : *request.history) {
    years += period.years;
    floods += period.floods.size();
  }
  return text("History adds ", counted(years, "year"), ", of which ", floods,
              floods == 1 ? " is" : " are", " listed. The rest count as staying short of ",
              request.history->size() == 1 ? text(request.history->front().threshold)
                                           : "their periods' thresholds",
              ".");
}

void add_incomplete(const Request& request, const Design& design, Observations& data) {
  const SampleState& sample = request.data();
  if (!design.maxima || !request.is_incomplete()) return;
  const auto standard = [&](double value) { return (value - design.centre) / design.unit; };
  data.weight.assign(data.y.size(), 1);
  for (std::size_t row = 0; sample.censored > 0 && row < data.index.size(); ++row) {
    if (sample.marks[data.index[row]] == 0) continue;
    data.ranges.push_back({row, data.y[row], kInfinity});
    data.weight[row] = 0;
  }
  for (std::size_t i = 0; i < sample.quiet.years.size(); ++i)
    add_row(data, -kInfinity, standard(sample.quiet.level), 1);
  if (design.has_covariates()) {
    add_quiet_covariates(sample, data.location);
    add_quiet_covariates(sample, data.scale);
  }
  if (!request.history) return;
  for (const History& period : *request.history) {
    for (const Flood& given : period.floods) {
      const Flood flood = facing_up(given, design.sign);
      add_row(data, standard(flood.low), standard(flood.high), 1);
    }
    if (const std::size_t rest = period.years - period.floods.size(); rest > 0) {
      add_row(data, -kInfinity, standard(design.sign * period.threshold),
              static_cast<double>(rest));
    }
  }
}

}  // namespace tailwise::detail
