#include "sober/config/problems/aims_config.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "sober/config/problems/custom_variable.hpp"
#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/table_layout.hpp"

namespace sober {
namespace {

constexpr double kLargestOutput = 1e300;

void read_target(ConfigSection& section, Aim& aim) {
  if (aim.kind != Aim::Kind::target) {
    if (section.has("target")) section.refuse("target", "only `goal: target` takes one");
    return section.allow("target");
  }
  section.require("target");
  std::vector<double> ends;
  if (section.is_list("target")) {
    section.reals("target", ends, -kLargestOutput, kLargestOutput);
  } else {
    ends.assign(2, section.optional_real("target", -kLargestOutput, kLargestOutput).value_or(0));
  }
  if (ends.size() != 2 || ends[0] > ends[1])
    section.refuse("target", "it must be a number, or a range from low to high such as [7.2, 7.6]");
  aim.low = ends[0];
  aim.high = ends[1];
}

Aim read_aim(ConfigSection& section) {
  Aim aim;
  section.require("name");
  read_column_name(section, "name", aim.name);
  // With no default, as the wrong one would spend a plate on the worst results.
  section.require("goal");
  section.choice("goal", aim.kind, {"minimize", "maximize", "target"});
  read_target(section, aim);
  aim.worst = section.optional_real("worst", -kLargestOutput, kLargestOutput);
  aim.weight = section.optional_real("weight", 0, kLargestOutput);
  if (const auto fault = aim.fault()) section.refuse_section(*fault);
  return aim;
}

std::vector<Aim> read_objectives(ConfigSection& config) {
  for (const char* key : {"goal", "objective"}) {
    if (config.has(key)) config.refuse(key, "`objectives` takes its place. Give one or the other");
  }
  const auto sections = config.sections("objectives");
  if (sections.empty() || std::ssize(sections) > kMostObjectives)
    config.refuse("objectives", fmt::format("it must hold from 1 to {} objectives", kMostObjectives));
  std::vector<Aim> objectives;
  objectives.reserve(sections.size());
  for (ConfigSection& section : sections) objectives.push_back(read_aim(section));
  const auto weighted =
      std::ranges::count_if(objectives, [](const Aim& aim) { return aim.weight.has_value(); });
  if (weighted > 0 && weighted < std::ssize(objectives))
    config.reporter().notice(
        "Not every objective has a weight, so none is used, and the whole front is sought.");
  return objectives;
}

// It is stored only if given, so that a run begun without it is the same experiment.
std::vector<std::string> optional_texts(ConfigSection& config, std::string_view key, Index most) {
  std::vector<std::string> texts;
  config.has(key) ? config.texts(key, texts) : config.allow(key);
  if (std::ssize(texts) > most) config.refuse(key, fmt::format("it may hold at most {}", most));
  return texts;
}

void check_output_names(ConfigSection& config, const std::vector<Aim>& objectives,
                        const std::vector<std::string>& further) {
  std::set<std::string> taken;
  const auto claim = [&](const char* key, const std::string& name) {
    if (!survives_a_table(name))
      config.refuse(key, quoted_excerpt(name) +
                             " names a column, so it must be one line of text without blanks at its ends");
    if (!taken.insert(column_key(name)).second)
      config.refuse(key, quoted_excerpt(name) + " is already the name of an objective or an output");
  };
  for (const Aim& aim : objectives) claim("objectives", aim.name);
  for (const std::string& name : further) claim("outputs", name);
}

}  // namespace

ResultKeys read_result_keys(ConfigSection& config, const std::vector<std::string_view>& goals) {
  ResultKeys keys;
  std::vector<Aim> objectives;
  if (config.has("objectives")) {
    objectives = read_objectives(config);
  } else {
    config.allow("objectives");
    config.choice("goal", keys.goal, goals);
    read_column_name(config, "objective", keys.objective);
  }
  const std::vector<std::string> further = optional_texts(config, "outputs", kMostFurtherOutputs);
  const std::vector<std::string> constraints =
      optional_texts(config, "outcome_constraints", kMostOutcomeConstraints);
  if (objectives.empty() && further.empty() && constraints.empty()) return keys;
  if (keys.goal == Goal::evidence)
    config.refuse("goal",
                  "the evidence is of one log-likelihood, without `outputs` or `outcome_constraints`");
  if (objectives.empty())
    objectives = {keys.goal == Goal::maximize ? Aim::maximize(keys.objective)
                                              : Aim::minimize(keys.objective)};
  check_output_names(config, objectives, further);
  try {
    keys.aims = std::make_shared<const Aims>(std::move(objectives), further, constraints);
  } catch (const InputError& error) {
    const std::string cause = error.what();
    const bool is_unknown = cause.find("there is no variable") != std::string::npos;
    config.refuse_section(
        "outcome_constraints: " + cause +
        (is_unknown ? " These rules name objectives and `outputs`; those on variables are `constraints`."
                    : ""));
  }
  keys.goal = keys.aims->goal();
  keys.objective = keys.aims->names()[0];
  return keys;
}

}  // namespace sober
