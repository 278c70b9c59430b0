// The kernels and the solver, against the standard library.
#include <atomic>
#include <filesystem>
#include <fstream>
#include <functional>
#include <thread>

#include "check.hpp"
#include "models/estimators/criteria.hpp"
#include "models/estimators/logs.hpp"
#include "support/numerics/parallel.hpp"
#include "support/numerics/quadrature.hpp"

namespace tailwise::detail {
namespace {

TEST(panels_agree_with_direct_sums) {
  constexpr std::size_t kCount = 20'000;
  const Top top = state_of(Sample(frechet(30'000))).top(kCount + 1);
  const Buffer<double> drops = log_drops(top);
  CompressedPoints points(drops.data(), kCount);
  for (const std::size_t k : {500U, 501U, 7000U, 20'000U}) {
    const Points few = points.first(k, [](double first, double last) { return last - first < 1; });
    const EpdTerms terms{0.5, 0.1, -1, 0.5, 0, drops[k]};
    const DensitySums direct = kernels().epd({drops.data(), nullptr, k}, terms);
    CHECK(few.size < 200);
    CHECK_NEAR(kernels().epd(few, terms).first[0], direct.first[0], 1e-11 * static_cast<double>(k));
  }
}

TEST(vector_functions_agree_with_the_standard_library) {
  Random random(1, 0);
  for (int i = 0; i < 2000; ++i) {
    const double t = std::exp(30 * random.uniform() - 24);
    const std::array<double, 2> pair{3 * (1 + t), 3};
    double gap = 0;
    kernels().log_gaps(pair.data(), 1, &gap);
    CHECK_NEAR(gap, std::log1p((pair[0] - 3) / 3), 2e-15 * gap);
    std::array<double, 4> sums{};
    kernels().dual({&t, nullptr, 1}, 0, 1, -1, 0, 1, sums.data());  // exp(-t)
    CHECK_NEAR(sums[0], -std::expm1(-t), 2e-15 * sums[0]);
    CHECK_NEAR(sums[1], std::exp(-t), 2e-15 * sums[1]);
  }
  const auto agrees = [&](void (*in_place)(double*, std::size_t), double (*exact)(double)) {
    for (std::size_t size = 1; size < 20; ++size) {
      std::vector<double> x(size + 1);
      for (double& one : x) one = std::exp(30 * random.uniform() - 24);
      std::vector<double> found = x;
      in_place(found.data(), size);
      for (std::size_t i = 0; i < size; ++i)
        CHECK_NEAR(found[i], exact(x[i]), 2e-15 * std::abs(exact(x[i])));
      CHECK(found[size] == x[size]);
    }
  };
  agrees(kernels().logs, [](double x) { return std::log(x); });
  agrees(kernels().log1ps, [](double x) { return std::log1p(x); });
  agrees(kernels().exps, [](double x) { return std::exp(x); });
  agrees(kernels().expm1s, [](double x) { return std::expm1(x); });
}

TEST(sorting_agrees_with_the_standard_library) {
  Random random(2, 0);
  for (std::size_t n = 1; n < 3000; n += 1 + n / 20) {
    for (const std::size_t distinct : {1U, 3U, 40U, 1'000'000U}) {
      std::vector<double> x(n);
      for (double& value : x) value = static_cast<double>(random.below(distinct)) - 1;
      if (distinct == 40)
        std::replace_if(x.begin(), x.end(), [](double v) { return v > 25; }, kInfinity);
      std::vector<double> expected = x;
      std::sort(expected.begin(), expected.end(), std::greater<>());
      std::vector<double> whole = x;
      kernels().sort(whole.data(), n, 0, n);
      CHECK(whole == expected);
      kernels().sort(x.data(), n, n / 2, n / 2 + 1);
      CHECK(x[n / 2] == expected[n / 2]);
      kernels().sort(x.data(), n, 0, n);
      CHECK(x == expected);
    }
  }
}

TEST(a_long_task_on_a_helper_is_cancelled_while_the_caller_waits) {
  const auto caller = std::this_thread::get_id();
  std::atomic<bool> begun{false};
  const Execution execution{2, [](std::size_t done, std::size_t /*total*/) {
                              if (done == 1) throw DataError("Stop.");
                            }};
  CHECK(throws<DataError>([&] {
    parallel_for(2, execution, [&](std::size_t /*task*/, const Checkpoint& /*unused*/) {
      while (std::this_thread::get_id() == caller && !begun) std::this_thread::yield();
      if (std::this_thread::get_id() == caller) return;
      for (begun = true;; poll_interrupt()) std::this_thread::yield();
    });
  }));
}

TEST(large_buffers_are_used_again_and_never_shared) {
  const auto address = [](const Buffer<double>& one) {
    return reinterpret_cast<std::uintptr_t>(one.data());
  };
  const std::uintptr_t first = address(Buffer<double>(100'000));
  std::vector<Buffer<double>> held;
  held.reserve(9);
  for (std::size_t i = 0; i < 9; ++i) held.emplace_back(70'000 + 7000 * i, static_cast<double>(i));
  CHECK(std::any_of(held.begin(), held.end(),
                    [&](const auto& one) { return address(one) == first; }));
  for (std::size_t i = 0; i < held.size(); ++i)
    CHECK(held[i].front() == static_cast<double>(i) && held[i].back() == static_cast<double>(i));
}

TEST(the_solver_reports_what_it_found) {
  const auto rosenbrock = [](const Vector<2>& x, Local<2>& out) {
    const double bend = x[1] - x[0] * x[0];
    out.value = square(1 - x[0]) + 100 * bend * bend;
    out.gradient << -2 * (1 - x[0]) - 400 * x[0] * bend, 200 * bend;
    out.hessian << 2 - 400 * bend + 800 * x[0] * x[0], -400 * x[0], -400 * x[0], 200;
    return true;
  };
  const Solution<2> found = minimise<2>(rosenbrock, {-1.2, 3}, {{-5, -5}, {5, 5}});
  CHECK(found.status == Status::ok);
  CHECK_NEAR((found.x - Vector<2>(1, 1)).norm(), 0, 1e-7);
  CHECK(minimise<2>(rosenbrock, {0, 0}, {{-5, -5}, {0.5, 5}}).status == Status::no_optimum);
  const Solution<2> resting = minimise<2>(rosenbrock, {0, 0}, {{-5, -5}, {0.5, 5}, 1, 1e-6, 0b1});
  CHECK(resting.status == Status::ok);
  CHECK_NEAR(resting.x[1], 0.25, 1e-9);

  const Search<1> wide{Vector<1>(-20.0), Vector<1>(20.0)};
  const auto runaway = [](const Vector<1>& x, Local<1>& out) {
    out = {std::exp(x[0]), Vector<1>(std::exp(x[0])), Matrix<1>(std::exp(x[0]))};
    return true;
  };
  const auto summit = [](const Vector<1>& x, Local<1>& out) {
    out = {-x[0] * x[0], -2 * x, Matrix<1>(-2.0)};
    return true;
  };
  CHECK(minimise<1>(runaway, Vector<1>(0.0), wide).status == Status::no_optimum);
  CHECK(minimise<1>(summit, Vector<1>(0.0), wide).status != Status::ok);
}

TEST(decompositions_of_a_matrix_with_a_known_root) {
  Matrix<kAny> root(3, 3);
  root << 2, 0, 0, 6, 1, 0, -8, 5, 3;
  const Matrix<kAny> matrix = root.lazyProduct(root.transpose());
  const Vector<kAny> x = Vector<3>(1, -2, 3);
  CHECK_NEAR((cholesky_root(matrix) - root).norm(), 0, 1e-12);
  CHECK_NEAR((cholesky_solve(matrix, matrix.lazyProduct(x)) - x).norm(), 0, 1e-10);
  CHECK_NEAR((lu_solve(root, root.lazyProduct(x)) - x).norm(), 0, 1e-12);
  CHECK_NEAR((lu_inverse(root).lazyProduct(root) - Matrix<3>::Identity()).norm(), 0, 1e-12);
  CHECK_NEAR((cholesky_inverse(matrix).lazyProduct(matrix) - Matrix<3>::Identity()).norm(), 0,
             1e-10);
  CHECK_NEAR((inverse_of(root).lazyProduct(root) - Matrix<3>::Identity()).norm(), 0, 1e-12);
  CHECK_NEAR(lu_determinant(matrix), 36, 1e-10);
}

TEST(scalar_helpers) {
  CHECK_NEAR(normal_isf(0.025), 1.959963984540054, 1e-14);
  for (const double z : {-6.0, -0.3, 2.0, 29.9, 31.0, 500.0})
    CHECK_NEAR(normal_at_depth(normal_depth(z)), z, 1e-10);
  CHECK_NEAR(integrate([](double x) { return std::sin(x); }, 0, kPi, 1e-13), 2, 1e-12);
  CHECK_NEAR(invert_rising([](double s) { return s * s * s; }, 27), 3, 1e-12);
  double total = 0;
  over_ranks(1'000'000, [&](double rank, double count) { total += count * rank; });
  CHECK(total == 500'000'500'000.0);
}

TEST(a_container_quota_is_found) {
  namespace fs = std::filesystem;
  const auto quota = [](const std::map<std::string, std::string>& files) {
    const fs::path root = fs::current_path() / (std::string("cgroups-") + vector_level());
    for (const auto& [name, content] : files) {
      fs::create_directories((root / name).parent_path());
      std::ofstream(root / name) << content;
    }
    const std::optional<double> found = cpu_quota(root.string());
    fs::remove_all(root);
    return found.value_or(0);
  };
  const std::string groups = "proc/self/cgroup";
  CHECK(quota({}) == 0);
  CHECK(quota({{groups, "0::/\n"}, {"sys/fs/cgroup/cpu.max", "max 100000\n"}}) == 0);
  CHECK(quota({{groups, "0::/\n"}, {"sys/fs/cgroup/cpu.max", "150000 100000\n"}}) == 1.5);
  CHECK(quota({{groups, "0::/pod/job\n"},
               {"sys/fs/cgroup/pod/cpu.max", "200000 100000\n"},
               {"sys/fs/cgroup/pod/job/cpu.max", "800000 100000\n"}}) == 2);
  CHECK(quota({{groups, "3:cpuacct,cpu:/docker/abc\n"},
               {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "300000\n"},
               {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"}}) == 3);
  CHECK(quota({{groups, "5:cpuset:/x\n4:cpu,cpuacct:/docker/abc\n"},
               {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000\n"},
               {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"}}) == 0.5);
}

TEST(messages_write_numbers_plainly) {
  CHECK(text(0.123456, " ", 123456.7, " ", 1e20) == "0.1235 123457 1e+20");
  CHECK(with_commas(999) == "999" && with_commas(1234567) == "1,234,567");
  CHECK(one_in(1e-4) == "10,000" && plural(1, "row") == "1 row" && plural(0, "row") == "0 rows");
  CHECK(sentences({"One.", "", "Two."}) == "One. Two.");
}

TEST(a_reader_gives_back_what_was_written_and_no_more) {
  std::optional<double> some = 2.5, none;
  std::vector<double> list{1, -0.0, kInfinity};
  Writer out;
  out(some, none, list);
  std::optional<double> first, second = 1;
  std::vector<double> again;
  Reader in(out.out, kFormatVersion);
  in(first, second, again);
  CHECK(first == some && !second && again == list);
  CHECK(throws<DataError>([&] { in(first); }));
  std::size_t absurd = std::size_t{1} << 60U;
  Writer length;
  length(absurd);
  CHECK(throws<DataError>([&] { Reader(length.out, kFormatVersion)(again); }));
}

}  // namespace
}  // namespace tailwise::detail
