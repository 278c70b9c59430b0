// A monitor in C++: what it allocates, and that cuts, copies and files change nothing.
#include <cstdlib>
#include <filesystem>
#include <new>

#include "check.hpp"

namespace {

namespace tw = tailwise;
using namespace tailwise::detail;  // NOLINT(*-using-namespace)

std::size_t allocations = 0;
/// Fails this many allocations from now, if it is not 0.
std::size_t fail_in = 0;

}  // namespace

// NOLINTBEGIN(*-no-malloc)
[[gnu::noinline]] void* operator new(std::size_t size) {
  ++allocations;
  void* memory = fail_in == 1 ? nullptr : std::malloc(size + 1);
  if (fail_in > 0) --fail_in;
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}
void* operator new(std::size_t size, const std::nothrow_t& /*unused*/) noexcept {
  return std::malloc(size + 1);
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}
// NOLINTEND(*-no-malloc)

namespace {

TEST(only_a_refit_allocates) {
  // Panes fill, are thinned and are overwritten between these refits.
  std::vector<double> x = frechet(290'000);
  x[150'001] = NAN;
  x[150'002] = 1e9;
  tw::MonitorOptions options{1e-3, 120'000, 40'000};
  options.bound = 1e8;
  tw::Monitor monitor(tw::Auto{}, options);
  std::size_t refits = 0;
  for (std::size_t i = 0; i < 250'000; ++i) {
    const double level = monitor.level();
    const std::size_t before = allocations;
    monitor.update(x[i]);
    const bool refitted = monitor.level() != level && !std::isnan(monitor.level());
    refits += refitted ? 1 : 0;
    if (refitted != (allocations > before)) CHECK(false);
  }
  CHECK(refits == 7 + 6);  // at 500, 1,000, ... 32,000, and then at each step
  const std::size_t before = allocations;
  CHECK(monitor.update(&x[250'000], 30'000) > 10);
  CHECK(allocations == before);
}

TEST(it_survives_a_want_of_memory) {
  const std::vector<double> x = frechet(1000);
  tw::Monitor ready(tw::Auto{}, {0.01, 500, 100});
  ready.update(x.data(), 599);
  tw::Monitor whole = ready;
  whole.update(&x[599], 401);
  for (std::size_t count = 1; count < 20; ++count) {
    tw::Monitor monitor = ready;
    fail_in = count;
    CHECK(throws<std::bad_alloc>([&] { monitor.update(x[599]); }));
    CHECK(monitor.level() == ready.level());
    monitor.update(&x[600], 400);
    CHECK(monitor.level() == whole.level());
  }
}

TEST(cuts_copies_and_files_change_nothing) {
  std::vector<double> x = frechet(70'000);
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = i % 997 == 0 ? NAN : -std::ceil(9 * x[i]);
  const tw::MonitorOptions options{1e-3, 50'003, 3001, tw::Tail::lower, 300};
  tw::Monitor whole(tw::GPD{}, options);
  tw::Monitor cut = whole;
  const std::vector<bool> alarms = whole.update(x);
  const std::string file =
      std::string("monitor-\xC3\xA9-") + tw::vector_level() + ".tailwise";  // tests run at once
  bool found[7000];  // NOLINT(*-avoid-c-arrays)
  for (std::size_t from = 0; from < x.size(); from += 7000) {
    cut.update(&x[from], 7000, found);
    CHECK(std::equal(found, found + 7000, alarms.begin() + static_cast<std::ptrdiff_t>(from)));
    tw::save(cut, file);
    cut = std::get<tw::Monitor>(tw::load(file));
  }
  CHECK(std::filesystem::remove(std::filesystem::u8path(file)));
  CHECK(tw::serialize(cut) == tw::serialize(whole));
  CHECK(cut.missing() == 71 && cut.alarms() > 30 && cut.fit().isf(1e-3) == cut.level());
  CHECK(throws<tw::DataError>([&] { cut.update(nullptr, 1); }));
  CHECK(throws<std::system_error>([&] { tw::load(file); }));
  CHECK(throws<std::system_error>([&] { tw::save(cut, "no/such/folder"); }));
}

}  // namespace
