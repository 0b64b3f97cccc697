#include <doctest/doctest.h>

#include <string>
#include <vector>

#include "sober/config/config_section.hpp"
#include "sober/config/config_yaml.hpp"
#include "sober/config/experiment_config.hpp"
#include "sober/core/random.hpp"
#include "support/mentions.hpp"
#include "support/scratch_folder.hpp"

namespace sober::test {
namespace {

const std::string kSmallestConfig = "problem: ackley\nalgorithms: [random]\n";

ExperimentConfig config_from(const std::string& yaml, const std::vector<std::string>& overrides = {}) {
  const ScratchFolder folder;
  return load_config({folder.write("c.yaml", yaml), overrides});
}

std::string config_refusal(const std::string& yaml, const std::vector<std::string>& overrides = {}) {
  return refusal_of([&] { config_from(yaml, overrides); });
}

TEST_CASE("config: a fault is named by file, line, key, value and rule") {
  const auto with = [](const std::string& line) { return config_refusal(kSmallestConfig + line); };
  check_mentions(with("batch_size: 0"), {"c.yaml:3: batch_size is 0", "whole number from 1"});
  check_mentions(with("\n\nbatch_size: 2.5"), {"c.yaml:5: batch_size is 2.5"});
  check_mentions(with("batch_size:\niterations: 1"), {"c.yaml:3: batch_size is empty"});
  check_mentions(with("seeds:\n  - 1\n  - many"), {"c.yaml:5: seeds.1 is 'many'"});
  check_mentions(with("seeds: [1, 2, 1]"), {"seeds", "1 twice"});
  check_mentions(with("seeds: []"), {"seeds is an empty list"});
  check_mentions(with("seeds: 10"), {"seeds is 10", "list"});
  check_mentions(with("allow_replicates: maybe"), {"true or false"});
  check_mentions(with("batchsize: 5"), {"c.yaml:3: unknown key 'batchsize'", "Did you mean 'batch_size'?"});
  check_mentions(with("problem: pest"), {"c.yaml:3", "'problem' is given twice", "c.yaml:1"});
  check_mentions(with("---\nbatch_size: 5"), {"c.yaml:4", "second YAML document"});
  check_mentions(with("seeds: [1"), {"c.yaml:3", "not valid YAML"});
  check_mentions(config_refusal("problme: ackley"), {"c.yaml:1", "Did you mean 'problem'?"});
  check_mentions(config_refusal("problem: akcley"), {"problem.name is 'akcley'", "Did you mean 'ackley'?"});
  check_mentions(config_refusal("problem: {name: ackley, noise_sd: -1}"),
                 {"problem.noise_sd is -1", "at least 0"});
  check_mentions(config_refusal("problem: ackley\nalgorithms:\n- {name: random, lable: a}"),
                 {"c.yaml:3: unknown key 'algorithms.0.lable'", "'label'"});
  check_mentions(config_refusal("# nothing"), {"c.yaml: the config is empty"});
}

TEST_CASE("config: encodings and line ends do not matter, and faults from pasting are named") {
  const std::string clean = to_yaml(config_from(kSmallestConfig).resolved);
  CHECK(to_yaml(config_from("\xEF\xBB\xBFproblem: ackley\r\nalgorithms: [random]\r\n").resolved) == clean);
  std::string utf16 = "\xFF\xFE";
  for (const char letter : kSmallestConfig) utf16 += {letter, '\0'};
  CHECK(to_yaml(config_from(utf16).resolved) == clean);
  check_mentions(config_refusal("```yaml\n" + kSmallestConfig + "```\n"), {"Markdown fence on line 1"});
  check_mentions(config_refusal("problem:\n\tname: ackley\n"), {"not tabs, on line 2"});
  check_mentions(config_refusal("seeds:\xC2\xA0[0]\n" + kSmallestConfig), {"no-break space", "line 1"});
}

TEST_CASE("config: labels are distinct, and cannot leave the output folder") {
  check_mentions(config_refusal(kSmallestConfig, {"algorithms=[random, random]"}),
                 {"algorithms.1.label", "earlier"});
  check_mentions(config_refusal(kSmallestConfig, {"algorithms.1={name: random, label: RANDOM}"}),
                 {"earlier"});
  for (const std::string label : {"..", "../up", "a/b", "/tmp", ".lock", "-rf", "''", "$(x)"}) {
    check_mentions(config_refusal(kSmallestConfig, {"algorithms.0.label=" + label}), {"names a folder"});
  }
}

TEST_CASE("config: overrides reach through shorthands and list positions, in order") {
  const auto config = config_from(
      kSmallestConfig, {"problem.noise_sd=0.25", "algorithms[0].label=first", "algorithms.1=random",
                        "seeds=[4, 5]", "seeds.1=0", "batch_size=7", "batch_size=1e3"});
  CHECK(config.problem.name == "ackley");
  CHECK(config.noise_sd == 0.25);
  REQUIRE(config.algorithms.size() == 2);
  CHECK(config.algorithms[0].label == "first");
  CHECK(config.algorithms[1].label == "random");
  CHECK(config.seeds == Indices{4, 0});
  CHECK(config.batch_size == 1000);

  for (const std::string bad :
       {"batch_size=-1", "batch_size", "=3", "a..b=1", "bach_size=2", "seeds=[1",
        "batch_size=", "algorithms.label=x", "algorithms.5.label=x", "batch_size.x=1"}) {
    check_mentions(config_refusal(kSmallestConfig, {bad}), {"--set " + bad + ":"});
  }
}

TEST_CASE("config: the resolved config is a config that resolves to itself") {
  const std::string printed =
      to_yaml(config_from("problem: {name: pest, noise_sd: 1e-8}\nalgorithms: [{name: random, label: '007'}]")
                  .resolved);
  check_mentions(printed,
                 {"noise_sd: 1.0e-08", "label: \"007\"", "batch_size: 100", "seeds: [0]", "pest_draws.csv"});
  CHECK(to_yaml(config_from(printed).resolved) == printed);
}

TEST_CASE("config: aliases and merge keys work, within limits") {
  const auto config =
      config_from("problem: ackley\nalgorithms:\n- &a {name: random, label: a}\n- {label: b, <<: *a}");
  CHECK(config.algorithms.at(1).name == "random");
  CHECK(config.algorithms.at(1).label == "b");

  std::string bomb = "a0: &a0 [x, x]\n";
  for (int level = 1; level < 30; ++level) {
    const std::string last = "*a" + std::to_string(level - 1);
    bomb += "a" + std::to_string(level) + ": &a" + std::to_string(level) + " [" + last + ", " + last + "]\n";
  }
  check_mentions(config_refusal(bomb), {"aliases expanded", "limit"});
  check_mentions(config_refusal("a: &a [*a]"), {"alias may not be inside"});
  check_mentions(config_refusal("a: " + std::string(5000, '[') + std::string(5000, ']')),
                 {"nested more than 32"});
  check_mentions(config_refusal(std::string(kLargestConfigBytes + 1, '#')), {"c.yaml", "limit"});
  check_mentions(config_refusal(","), {"not valid YAML"});
}

TEST_CASE("config: damaged text is read or refused, and nothing else") {
  const std::string clean =
      "problem: {name: ackley, noise_sd: 0.1}\nalgorithms:\n  - &a random\nseeds: [0, 1]\n";
  const std::string marks = "[]{}:,-&*!|>'\"#?%\n\t a0";
  Rng rng(1);
  int refused = 0;
  for (int trial = 0; trial < 500; ++trial) {
    std::string text = clean;
    for (int edit = 0; edit < 3; ++edit) {
      const char mark = marks[rng.below(std::ssize(marks))];
      text[rng.below(std::ssize(text))] = mark;
    }
    const std::string message = refusal_of([&] { read_config(parse_yaml(text, "c.yaml"), {}); });
    if (message == "accepted") continue;
    ++refused;
    CHECK_MESSAGE(message.starts_with("c.yaml"), message);
  }
  CHECK(refused > 400);
}

TEST_CASE(
    "config: a data file is sought beside the config, then in the data folder, then in the installed data") {
  const ScratchFolder folder;
  const SearchPaths paths{folder.path() / "beside", folder.path() / "data", folder.path() / "installed"};
  const auto find = [&] {
    return ConfigSection(parse_yaml("file: x.csv", "c.yaml"), paths).input_file("file");
  };
  check_mentions(refusal_of(find),
                 {"c.yaml:1", "beside/x.csv", "data/x.csv", "installed/x.csv", "scripts/fetch_data.sh"});
  for (const std::string name : {"installed/x.csv", "data/x.csv", "beside/x.csv"}) {
    const auto file = folder.write(name, "1");
    CHECK(find().string() == file.string());
  }
}

}  // namespace
}  // namespace sober::test
