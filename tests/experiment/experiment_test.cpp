#include "sober/experiment/experiment.hpp"

#include <doctest/doctest.h>

#include <atomic>
#include <cmath>
#include <functional>
#include <memory>
#include <stdexcept>
#include <stop_token>

#include "sober/config/config_yaml.hpp"
#include "sober/report/summary.hpp"
#include "support/mentions.hpp"
#include "support/traces.hpp"

namespace sober::test {
namespace {

const std::string kWalkerTrace = "random/seed-0.json";

/// Its points depend on the stream, the state and the whole history, so any slip in resuming shows.
struct Walker final : Algorithm {
  std::function<void()> while_choosing = [] {};

  Batch propose(const Request& request, Rng& rng) const override {
    while_choosing();
    const double before = request.state.contains("walk") ? request.state.at("walk").at(0) : 0;
    const History& history = request.history;
    const double walk =
        before + rng.normal() + history.scores.sum() + history.points.sum() + history.failed.sum();
    Batch batch;
    batch.points = request.space.sample_prior(request.batch_size, rng);
    batch.points.row(0) *= std::sin(walk);
    batch.state["walk"] = {walk};
    return batch;
  }
};

struct WalkerExperiment : RunObserver {
  WalkerExperiment() {
    config.problem.space = Space({Variable::continuous("x", -1, 1), Variable::categorical("c", {"a", "b"})});
    config.problem.objective = [this](const VectorView& point) {
      if (++calls == stop_at_call) stop.request_stop();
      if (point[0] > failing_above) throw std::runtime_error("too hot");
      return point[0] + point[1];
    };
    config.algorithms[0].method = walker;
  }

  RunResult run() {
    auto result = run_experiment(config, {folder.path(), false, stop.get_token()}, *this).at(0).result;
    stop = {};
    return result;
  }

  void saved_while_choosing() override {
    status_when_told = trace_in(folder, kWalkerTrace)["result"]["status"];
  }

  ScratchFolder folder;
  ExperimentConfig config = read_config(
      parse_yaml(
          "{problem: {name: ackley, noise_sd: 0.5}, algorithms: random, batch_size: 20, initial_points: 20, "
          "iterations: 4}",
          "c.yaml"),
      {});
  std::shared_ptr<Walker> walker = std::make_shared<Walker>();
  std::stop_source stop;
  std::atomic<int> calls = 0;
  int stop_at_call = -1;
  double failing_above = 0.5;
  std::string status_when_told;
};

TEST_CASE(
    "experiment: stopped anywhere and resumed, it equals an unbroken run, failures and noise included") {
  WalkerExperiment unbroken;
  CHECK(unbroken.run().failures > 0);
  for (const int call : {1, 20, 21, 50, 80, 81}) {
    WalkerExperiment broken;
    broken.stop_at_call = call;
    const RunResult first = broken.run();
    CHECK(first.status == RunStatus::interrupted);
    broken.calls = 1000;
    CHECK(broken.run().status == RunStatus::complete);
    CHECK(broken.calls - 1000 == 100 - first.evaluations);
    CHECK(without_timings(trace_in(broken.folder, kWalkerTrace)) ==
          without_timings(trace_in(unbroken.folder, kWalkerTrace)));
  }
}

TEST_CASE_FIXTURE(WalkerExperiment, "experiment: a stop is saved without waiting for the algorithm") {
  walker->while_choosing = [&] {
    stop.request_stop();
    CHECK(status_when_told == "interrupted");
  };
  CHECK(run().evaluations == 20);
  CHECK(calls == 20);
}

TEST_CASE_FIXTURE(WalkerExperiment,
                  "experiment: if every initial point fails it stops, and tries again next time") {
  failing_above = -2;
  CHECK_THROWS_AS(run(), RunError);
  auto trace = trace_in(folder, kWalkerTrace);
  CHECK(trace["result"]["status"] == "failed");
  CHECK(trace["iterations"][0]["values"][19].is_null());
  check_mentions(trace["iterations"][0]["failures"][19]["reason"], {"too hot"});
  failing_above = 2;
  const RunResult mended = run();
  CHECK(mended.evaluations == 100);
  CHECK(mended.failures == 0);
}

TEST_CASE_FIXTURE(WalkerExperiment, "experiment: noise has the stated deviation, and is new in each round") {
  failing_above = 2;
  config.batch_size = config.initial_points = 400;
  run();
  std::vector<double> noise;
  const auto trace = trace_in(folder, kWalkerTrace);
  for (const auto& round : trace["iterations"]) {
    for (std::size_t j = 0; j < 400; ++j) {
      const double truth = round["true_values"][j];
      CHECK(truth == round["points"][j][0].get<double>() + (round["points"][j][1] == "b" ? 1 : 0));
      noise.push_back(round["values"][j].get<double>() - truth);
    }
  }
  const MeanAndError found = mean_and_error(noise);
  CHECK(std::abs(found.mean) < 0.04);
  CHECK(std::abs(found.standard_error.value() * std::sqrt(2000.0) - 0.5) < 0.03);
  CHECK(std::abs(noise[0] - noise[400]) > 1e-6);
}

}  // namespace
}  // namespace sober::test
