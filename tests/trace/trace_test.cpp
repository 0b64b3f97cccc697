#include <doctest/doctest.h>

#include <cmath>
#include <string>

#include "sober/config/config_yaml.hpp"
#include "sober/trace/trace_reader.hpp"
#include "sober/trace/trace_writer.hpp"
#include "support/mentions.hpp"
#include "support/scratch_folder.hpp"

namespace sober::test {
namespace {

struct SavedTrace {
  SavedTrace() {
    run.goal = Goal::evidence;
    run.config = parse_yaml("{problem: {file: /a/x.csv, scale: 1.0e-8}, iterations: 3}", "c.yaml");
    run.inputs = {{"problem.file", "one digest"}};
    Rng rng(3);
    round.batch.points = space.sample_prior(50, rng);
    round.batch.points.col(0) << 0.5, -3, 1, 2;
    round.values = 1e-300 * rng.normal(50, 1);
    round.values.head(3) << 7, -kInfinity, std::nan("");
    round.failures = {{2, "it said \"no\" [{\n"}};
    round.batch.weights = rng.normal(50, 1);
    round.batch.state = {{"scales", {0.1, 1.0 / 3, 5e-324}}, {"none", {}}};
    round.batch.diagnostics = {{"error", kInfinity}};
    round.batch.notices = {"Étrange."};
    TraceWriter writer(file, run, space);
    writer.add(round);
    writer.save(RunStatus::interrupted);
  }

  ScratchFolder folder;
  std::filesystem::path file = folder.path() / "t.json";
  Space space{{Variable::continuous("x", -1, 1), Variable::integer("n", -5, 5),
               Variable::categorical("c", {"=1+1", "a\"b", "7"}),
               Variable::numeric_categorical("k", {-4, 0.1, 6})}};
  RunDescription run;
  Iteration round;
};

TEST_CASE_FIXTURE(SavedTrace, "trace: it is in the user's terms, and reads back bit for bit") {
  check_mentions(folder.read("t.json"), {R"("points":[[0.5,-3,"a\"b",6],)", R"("values":[7.0,"-inf",null,)",
                                         R"("best_point":{"x":0.5,"n":-3,"c":"a\"b","k":6})"});
  const Trace trace = read_trace_to_resume(file, run, space);
  const Iteration& read = trace.iterations.at(0);
  CHECK((read.batch.points == round.batch.points));
  CHECK((read.values.tail(47) == round.values.tail(47)));
  CHECK(read.values[1] == -kInfinity);
  CHECK(std::isnan(read.values[2]));
  CHECK((read.batch.weights == round.batch.weights));
  CHECK(read.failures == round.failures);
  CHECK(read.batch.state == round.batch.state);
  CHECK(read.batch.diagnostics == round.batch.diagnostics);
  CHECK(read.batch.notices == round.batch.notices);
  CHECK((trace.result.best_point == round.batch.points.col(0)));
  CHECK(trace.result.status == RunStatus::interrupted);
  CHECK(read_trace(file).result.best_value == 7);
}

TEST_CASE_FIXTURE(SavedTrace,
                  "trace: more iterations or a moved file are the same experiment; new content is not") {
  const auto refusal = [&] { return refusal_of([&] { read_trace_to_resume(file, run, space); }); };
  run.config = parse_yaml("{iterations: 9, problem: {scale: 0.00000001, file: /b/y.csv}}", "c.yaml");
  CHECK(refusal() == "accepted");
  // A default that the trace does not know came with a later release. A key that the user wrote is a change.
  ConfigValue& extra = run.config.set("extra", ConfigValue::of_flag(true));
  CHECK(refusal() == "accepted");
  extra.place = "c.yaml:2";
  run.inputs["problem.file"] = "another";
  check_mentions(refusal(), {"the content of problem.file was 'one digest', and is now 'another'",
                             "extra was not set, and is now true"});
}

TEST_CASE_FIXTURE(SavedTrace, "trace: damage is refused by name") {
  const std::string whole = folder.read("t.json");
  const auto refusal = [&](const std::string& text) {
    folder.write("t.json", text);
    return refusal_of([&] { read_trace_to_resume(file, run, space); });
  };
  const auto edited = [&](const std::string& from, const std::string& to) {
    return refusal(std::string(whole).replace(whole.find(from), from.size(), to));
  };
  for (std::size_t size = 0; size < whole.size() - 2; size += 211) {
    check_mentions(refusal(whole.substr(0, size)), {"t.json is damaged"});
  }
  check_mentions(refusal(std::string(100'000, '[')), {"nested"});
  std::string wide = "{";
  for (int key = 0; key < 130'000; ++key) wide += '"' + std::to_string(key) + "\":0,";
  check_mentions(refusal(wide), {"more than 120000 keys"});
  check_mentions(edited("\"position\":", "\"position\":99"), {"not that of a point"});
  check_mentions(edited("[7.0,", "["), {"one value for each point"});
  check_mentions(edited("[7.0,", "[\"seven\","), {"damaged"});
  check_mentions(edited("[[0.5,", "[[2.5,"), {"damaged"});
  check_mentions(edited("\"index\":0", "\"index\":1"), {"round 0 is missing"});
  check_mentions(edited("\"format_version\": 1", "\"format_version\": 2"), {"newer"});
}

}  // namespace
}  // namespace sober::test
