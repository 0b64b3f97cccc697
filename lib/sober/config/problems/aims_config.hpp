#pragma once

#include <memory>
#include <string>

#include "sober/config/config_section.hpp"
#include "sober/outputs/aims.hpp"

namespace sober {

/// What a user's problem says of its results.
struct ResultKeys {
  Goal goal = Goal::minimize;
  std::string objective = "value";
  /// Null with one plain objective.
  std::shared_ptr<const Aims> aims = {};

  [[nodiscard]] std::vector<std::string> names() const {
    return aims ? aims->names() : std::vector{objective};
  }
};

/// Reads `goal`, which is one of `goals`, and `objective`; or else `objectives`. Then `outputs` and
/// `outcome_constraints`.
ResultKeys read_result_keys(ConfigSection& config, const std::vector<std::string_view>& goals);

}  // namespace sober
