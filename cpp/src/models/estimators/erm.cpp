// The exponential regression model of the spacings, by minimum density power divergence (Minkah,
// de Wet and Ghosh 2020). Coordinates: gamma, b, rho.
#include "models/estimators/criteria.hpp"
#include "models/estimators/logs.hpp"
#include "models/estimators/warm_start.hpp"
#include "support/text.hpp"

namespace tailwise::detail {

// The mean is measured from rank k rather than k + 1, so that both constraints, on gamma and on
// the last mean, become bounds at minus infinity.
template <int N>
bool ErmCriterion<N>::operator()(const Vector<N>& x, Local<N>& out) const {
  const double gamma = std::exp(x[0]);
  const double last = std::exp(x[1]);
  const LossSums total =
      sums(k, {gamma, last - gamma, N == 3 ? x[N - 1] : 0, alpha, end, 1 / unit, N == 3});
  Vector<N> gradient;
  Matrix<N> hessian;
  for (int i = 0, entry = 0; i < N; ++i) {
    gradient[i] = total.first[i];
    for (int j = 0; j <= i; ++j) hessian(i, j) = hessian(j, i) = total.second[entry++];
  }
  Matrix<N> jacobian = Matrix<N>::Identity();
  jacobian.template topLeftCorner<2, 2>() << gamma, 0, -gamma, last;
  const double share = 1 / static_cast<double>(k);
  out = {share * total.value, share * jacobian.transpose() * gradient,
         share * jacobian.transpose() * hessian * jacobian};
  out.hessian(0, 0) += out.gradient[0];
  out.hessian(1, 1) += out.gradient[1];
  return true;
}
template struct ErmCriterion<2>;
template struct ErmCriterion<3>;

namespace {

struct Spacings {
  Buffer<double> z, drops, powers, log_rank;
  Buffer<std::size_t> zeros;  // among the first j + 1

  Spacings(const Top& top, double rho, bool joint)
      : z(spacings(top)),
        drops(log_drops(top)),
        powers(z.size()),
        log_rank(log_ranks(joint ? z.size() : 0)),
        zeros(z.size()) {
    for (std::size_t j = 0, count = 0; j < z.size(); ++j) {
      const double rank = rank_of(j);
      powers[j] = rho == -1 ? rank : std::pow(rank, -rho);
      zeros[j] = count += static_cast<std::size_t>(z[j] == 0);
    }
  }
};

/// `joint` is null unless rho is fitted too.
void solve_erm(const Spacings& data, SpacingSums& sums, SpacingSums* joint, double rho,
               WarmStart& warm, Estimate& e) {
  constexpr double kReach = 8;
  constexpr double kCollapsed = -5;  // the last mean has fallen onto a zero spacing
  const double unit = median_index(data.drops, e.k);
  // A robust criterion takes a majority of zero spacings for the model, and the rest for outliers.
  if (!(unit > 0) || (e.alpha > 0 && 2 * data.zeros[e.k - 1] > e.k)) {
    e.status = Status::ties;
    return;
  }
  const double spacing = data.z[e.k - 1] / unit;
  const Solution<2> fixed =
      warm(ErmCriterion<2>{sums, e.k, data.powers[e.k - 1], unit, e.alpha}, {0, 0},
           {{-kReach, kCollapsed}, {kReach, kReach}}, e, Vector<2>::Constant(std::log(unit)),
           (spacing - 1) * std::exp(-e.alpha * spacing));
  e.status = fixed.status;
  Vector<3> x(fixed.x[0], fixed.x[1], rho);
  if (joint != nullptr) {
    if (fixed.status != Status::ok) x << 0, 0, rho;
    const Solution<3> found = minimise<3>(
        ErmCriterion<3>{*joint, e.k, data.log_rank[e.k - 1], unit, e.alpha}, x,
        {{-kReach, kCollapsed, kLowestRho}, {kReach, kReach, kHighestRho}, 1, 2e-5, 0b100});
    e.status = found.status;
    x = found.x;
  }
  const double gamma = unit * std::exp(x[0]);
  const double further = 1 + 1 / e.count();
  e.value = {gamma,
             (unit * std::exp(x[1]) - gamma) * (x[2] == -1 ? further : std::pow(further, -x[2])),
             x[2]};
}

class ErmEstimator final : public Estimator {
 public:
  ErmEstimator(const ERM& method, double estimate)
      : Estimator(
            {"ERM", method.rho.source == Rho::Source::joint ? 8U : 5U, 3,
             Traits::takes_logs | Traits::heavy_only | Traits::on_spacings | Traits::model_draws,
             method.alpha}),
        setting_(method.rho),
        estimate_(estimate),
        rho_(rho_in_use(method.rho, estimate)) {}

  Solvers prepare(const Top& top) const override {
    return [data = std::make_shared<const Spacings>(top, rho_, is_joint()), rho = rho_,
            joint = is_joint()](std::size_t largest_k, bool many) -> Solver {
      const auto sums_over = [&](const Buffer<double>& regressor) {
        return std::make_shared<SpacingSums>(regressor.data(), data->z.data(), largest_k, many);
      };
      return [=, fixed = sums_over(data->powers),
              free = joint ? sums_over(data->log_rank) : nullptr, warm = WarmStart()](
                 Estimate& e) mutable { solve_erm(*data, *fixed, free.get(), rho, warm, e); };
    };
  }

  std::vector<Parameter> parameters(const Estimate& e) const override {
    return {{"gamma", e.value[0], true, 0}, {"b", e.value[1]}, {"rho", e.value[2], is_joint()}};
  }

  void covariance(const Estimate& e, Covariance& out) const override {
    const auto [bread, meat] = sandwich_parts(e);
    out.topLeftCorner<3, 3>() = exponential_variance(e.alpha) * bread * meat * bread / e.count();
  }

  double level(const Estimate& e, double s) const override {
    return times_exp(e.threshold, e.value[0] * s + e.value[1] * box_cox(e.value[2], s));
  }

  /// That of the spacing just below the value.
  double weight(const Estimate& e, const Top& top, std::size_t j) const override {
    const auto rank = static_cast<double>(j + 1);
    return std::exp(-e.alpha * rank * log_ratio(top[j], top[j + 1]) / at(e, rank).mean);
  }

  InfluenceAt influence(const Estimate& e, std::size_t rank) const override {
    struct Term {
      double mean;
      Vector<3> direction;
    };
    std::vector<Term> terms;
    const Matrix<3> bread = sandwich_parts(e).first;
    const auto add = [&](double j, double count) {
      const Mean m = at(e, j);
      const double size = count * std::pow(m.mean / e.value[0], -e.alpha) / e.count();
      terms.push_back({m.mean, size * bread * m.log_gradient});
    };
    if (rank == 0) {
      over_ranks(e.k, add);
    } else {
      add(static_cast<double>(rank), 1);
    }
    return [terms, alpha = e.alpha](double z) {
      Vector<3> total = Vector<3>::Zero();
      for (const Term& term : terms) {
        total += exponential_influence(alpha, z / term.mean) * term.direction;
      }
      return total;
    };
  }

  void add_notes(const Estimate& e, std::vector<std::string>& notes) const override {
    note_clamped_rho(setting_, estimate_, notes);
    if (is_joint() && !fits_rho(e)) {
      notes.push_back(text("rho ended on its bound of ", e.value[2],
                           ", and the standard errors treat it as known."));
    }
  }

 private:
  struct Mean {
    double mean;
    Vector<3> log_gradient;
  };

  bool is_joint() const { return setting_.source == Rho::Source::joint; }
  bool fits_rho(const Estimate& e) const {
    return is_joint() && e.value[2] > kLowestRho && e.value[2] < kHighestRho;
  }

  Mean at(const Estimate& e, double rank) const {
    const double c = std::log(rank / (e.count() + 1));
    const double w = std::exp(-e.value[2] * c);
    const double mean = e.value[0] + e.value[1] * w;
    return {mean, Vector<3>(1, w, fits_rho(e) ? -e.value[1] * c * w : 0) / mean};
  }

  /// The mean over ranks of theta^(-power - 2) g g', up to a factor that cancels: inverted for the
  /// power alpha, and as it is for 2 alpha. The first has no term in the mean's second derivative:
  /// at the model its expectation is 0, though the paper keeps one.
  std::pair<Matrix<3>, Matrix<3>> sandwich_parts(const Estimate& e) const {
    const RankGroups groups(e.k, e.count() + 1);
    const double gamma = e.value[0];
    const double b = e.value[1];
    const auto w = tabulated(kernels().exps, groups.size,
                             [&](std::size_t i) { return e.value[2] * groups.depths[i]; });
    const auto logs =
        tabulated(kernels().logs, groups.size, [&](std::size_t i) { return 1 + b / gamma * w[i]; });
    const auto damping =
        tabulated(kernels().exps, groups.size, [&](std::size_t i) { return -e.alpha * logs[i]; });
    const double by_rho = fits_rho(e) ? b : 0;
    // Each holds an entry of both matrices.
    std::array<Eigen::Array2d, 6> sums;
    sums.fill(Eigen::Array2d::Zero());
    for (std::size_t i = 0; i < groups.size; ++i) {
      const double once = groups.counts[i] * damping[i] / square(gamma + b * w[i]);
      const Eigen::Array2d share(once, once * damping[i]);
      const double r = by_rho * groups.depths[i] * w[i];
      sums = {sums[0] + share,     sums[1] + share * w[i],       sums[2] + share * square(w[i]),
              sums[3] + share * r, sums[4] + share * (r * w[i]), sums[5] + share * square(r)};
    }
    const auto matrix = [&](int i) -> Matrix<3> {
      Matrix<3> m;
      m << sums[0][i], sums[1][i], sums[3][i], sums[1][i], sums[2][i], sums[4][i], sums[3][i],
          sums[4][i], sums[5][i];
      return m / e.count();
    };
    Matrix<3> information = matrix(0);
    if (!fits_rho(e)) information(2, 2) = 1;
    return {information.inverse(), matrix(1)};
  }

  Rho setting_;
  double estimate_;
  double rho_;
};

}  // namespace

Description describe(ERM& method) {
  const auto make = [&method](double rho) { return std::make_shared<ErmEstimator>(method, rho); };
  return {"erm", {alpha_setting(method.alpha), rho_setting(method.rho, true)}, make};
}

}  // namespace tailwise::detail
