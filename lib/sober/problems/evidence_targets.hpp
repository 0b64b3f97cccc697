#pragma once

#include <span>
#include <string_view>

#include "sober/problems/problem.hpp"

namespace sober {

/// A log-likelihood whose evidence is known, and whose posterior is hard in one way (docs/problems.md).
struct EvidenceTarget {
  std::string_view name;
  std::string_view summary;
  /// The problem, without its name.
  Problem (*define)();

  [[nodiscard]] Problem problem() const;
};

std::span<const EvidenceTarget> evidence_targets();

}  // namespace sober
