#include "sober/tables/pool_results.hpp"

#include "sober/tables/point_table.hpp"

namespace sober {

Results read_pool_results(const Table& table, const Space& space) {
  return {read_points(table, space)};
}

}  // namespace sober
