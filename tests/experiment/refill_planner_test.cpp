#include "sober/experiment/refill_planner.hpp"

#include <doctest/doctest.h>

#include <string>

#include "sober/config/config_yaml.hpp"

namespace sober::test {
namespace {

/// 16 workers have each finished an evaluation of 2 s, and have been refilled.
RefillPlanner busy_planner(const std::string& backend, double delay) {
  RefillPlanner planner(read_config(
      parse_yaml(
          "{problem: {name: custom, command: [echo], variables: [{name: x, type: binary}]}, batch_size: 16,"
          " schedule: async, evaluator: {workers: 16, backend: " +
              backend + "}}",
          "test"),
      {}));
  planner.note_started(16, 0);
  for (int worker = 0; worker < 16; ++worker) planner.note_finished(2);
  planner.note_started(16, 100);
  planner.note_delay(delay);
  return planner;
}

TEST_CASE("refills: points are chosen ahead as far as choosing would keep workers waiting") {
  CHECK(busy_planner("local", 0).typical_seconds() == 2);
  CHECK(busy_planner("local", 0.001).wanted() == 0);
  // Eight evaluations end each second.
  CHECK(busy_planner("local", 0.2).wanted() == 4);
  CHECK(busy_planner("local", 50).wanted() == 16);
  RefillPlanner on_cluster = busy_planner("slurm", 0.2);
  CHECK(on_cluster.wanted() == 0);
  on_cluster.note_finished(101);
  CHECK(on_cluster.wanted() == 1);
}

}  // namespace
}  // namespace sober::test
