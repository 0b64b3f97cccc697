#pragma once

// From 0.2.0. Space::column_names and Space::shown replace them.

#include <string>
#include <vector>

#include "sober/space/pool.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {

inline std::vector<std::string> variable_names(const Space& space) {
  return space.column_names();
}

inline std::vector<Category> pool_cells(const Pool& pool, const VectorView& point) {
  std::vector<Category> cells;
  for (const ShownValue& value : pool.shown(static_cast<Index>(point[0]))) {
    const bool plain = value.number && value.label.empty();
    cells.push_back({plain ? format_number(*value.number) : std::string(value.label), value.number});
  }
  return cells;
}

}  // namespace sober
