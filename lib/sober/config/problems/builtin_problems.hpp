#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "sober/config/config_section.hpp"
#include "sober/problems/problem.hpp"

namespace sober {

struct ProblemEntry {
  std::string_view name;
  std::string_view summary;
  /// Reads the problem's own keys, other than `name`, and its data files.
  std::function<Problem(ConfigSection&)> make;
};

const std::vector<ProblemEntry>& problem_registry();

}  // namespace sober
