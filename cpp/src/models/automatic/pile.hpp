// A pile-up that ends the data, as a policy limit or a dry river makes.
#pragma once

#include <cstddef>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

struct Pile {
  /// 0 if there is none.
  std::size_t count = 0;
  /// How many values lie just past it all the same.
  std::size_t stragglers = 0;

  /// Whether it is too large to be a chance heap on a round number.
  bool sure() const { return count >= 10; }
  std::size_t end() const { return stragglers + count; }
};

Pile pile_of(const Top& top);

}  // namespace tailwise::detail
