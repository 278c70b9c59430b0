// The library's way into the private state of its public classes.
#pragma once

#include <utility>

#include "tailwise/quantity.hpp"

namespace tailwise::detail {

struct Access {
  template <class Public>
  static auto& state(Public& object) {
    return object.state_;
  }
  template <class Public, class State>
  static Public make(State state) {
    Public object;
    object.state_ = std::move(state);
    return object;
  }
  /// For a class that takes its state in a private constructor.
  template <class Public, class State>
  static Public around(State state) {
    return Public(std::move(state));
  }
  template <class Public>
  static auto answer(const Public& object, const Quantity& quantity) {
    return object.answer(quantity);
  }
};

}  // namespace tailwise::detail
