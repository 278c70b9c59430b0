// How many threads can really run at once.
#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>

#include "support/numerics/parallel.hpp"

#if defined(__linux__)
#include <sched.h>
#endif

namespace tailwise::detail {
namespace {

/// Positive if the group has a quota. Without one the file says "max" or -1.
double quota_of(const std::string& group) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(group + "/cpu.max") >> quota >> period)) {
    std::ifstream(group + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(group + "/cpu.cfs_period_us") >> period;
  }
  return period > 0 ? quota / period : 0;
}

std::size_t allowed() {
#if defined(__linux__)
  cpu_set_t set;
  if (sched_getaffinity(0, sizeof set, &set) == 0) return static_cast<std::size_t>(CPU_COUNT(&set));
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace

std::optional<double> cpu_quota(const std::string& root) {
  std::optional<double> tightest;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);) {
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos)
      continue;
    // The folder need not list the controllers in this order, but `cpu` then links to it.
    for (const std::string& folder :
         {controllers, std::string("cpu"), std::string("cpu,cpuacct")}) {
      const std::string mount = (root + "/sys/fs/cgroup/").append(folder);
      // A parent's quota binds too, and a container sees its own group as the root.
      for (std::string group = path;; group.resize(group.rfind('/'))) {
        const double quota = quota_of(mount + group);
        if (quota > 0) tightest = std::min(quota, tightest.value_or(quota));
        if (group.find('/') == std::string::npos) break;
      }
      if (controllers.empty()) break;
    }
  }
  return tightest;
}

std::size_t processors() {
  static const double quota = std::ceil(cpu_quota("").value_or(1e6));
  return std::min(allowed(), static_cast<std::size_t>(std::min(quota, 1e6)));
}

}  // namespace tailwise::detail
