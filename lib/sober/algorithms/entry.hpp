#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "sober/algorithms/algorithm.hpp"
#include "sober/core/options.hpp"

namespace sober {

/// A method as configs name it.
struct AlgorithmEntry {
  std::string_view name;
  std::string_view summary;
  /// Reads every option of the algorithm. Defaults may depend on the kind of space and on the goal.
  std::function<std::unique_ptr<Algorithm>(OptionReader&, const Space&, Goal)> make;
};

}  // namespace sober
