#include "sober/config/problems/custom_problem.hpp"

#include <algorithm>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "sober/config/problems/aims_config.hpp"
#include "sober/config/problems/custom_variable.hpp"
#include "sober/core/error.hpp"
#include "sober/space/rules/conditions.hpp"
#include "sober/space/rules/rule_text.hpp"

namespace sober {
namespace {

constexpr std::size_t kMostCustomVariables = 1'000;
constexpr std::size_t kMostCustomConstraints = 200;
constexpr std::size_t kMostConstrainedVariables = 200;

std::vector<Variable> read_custom_variables(ConfigSection& config, const std::vector<std::string>& outputs) {
  config.require("variables");
  const auto sections = config.sections("variables");
  if (sections.empty() || sections.size() > kMostCustomVariables) {
    config.refuse("variables",
                  "it must hold from 1 to " + std::to_string(kMostCustomVariables) + " variables");
  }
  std::vector<Variable> variables;
  for (ConfigSection& section : sections) {
    Variable variable = read_custom_variable(section);
    if (std::ranges::count(outputs, variable.name) > 0)
      section.refuse("name", outputs.size() == 1 ? "that is the name of the objective's column"
                                                 : "that is the name of an output's column");
    for (const Variable& earlier : variables) {
      if (earlier.name == variable.name) section.refuse("name", "an earlier variable has that name");
    }
    variables.push_back(std::move(variable));
  }
  for (std::size_t i = 0; i < variables.size(); ++i) {
    try {
      if (!variables[i].when.empty()) parse_rule(variables[i].when, variables);
    } catch (const InputError& error) {
      sections[i].get().refuse_section(std::string("when: ") + error.what());
    }
  }
  try {
    const Conditions without_circles(variables);
  } catch (const InputError& error) {
    config.refuse_section(error.what());
  }
  return variables;
}

Space constrained_space(ConfigSection& config, std::vector<Variable> variables) {
  std::vector<std::string> texts;
  config.texts("constraints", texts);
  if (texts.size() > kMostCustomConstraints) {
    config.refuse("constraints",
                  "it may hold at most " + std::to_string(kMostCustomConstraints) + " constraints");
  }
  try {
    std::set<Index> involved;
    for (const std::string& text : texts) {
      const Indices named = parse_rule(text, variables).variables;
      involved.insert(named.begin(), named.end());
    }
    if (involved.size() > kMostConstrainedVariables) {
      throw InputError("they may involve at most " + std::to_string(kMostConstrainedVariables) +
                       " variables");
    }
    return Space(std::move(variables), {}, texts);
  } catch (const InputError& error) {
    config.refuse_section(std::string("constraints: ") + error.what());
  }
}

}  // namespace

Problem read_custom_problem(ConfigSection& config) {
  const ResultKeys keys = read_result_keys(config, {"minimize", "maximize", "evidence"});
  return {.name = "custom",
          .space = constrained_space(config, read_custom_variables(config, keys.names())),
          .goal = keys.goal,
          .objective_name = keys.objective,
          .aims = keys.aims};
}

}  // namespace sober
