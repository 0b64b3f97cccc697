#include "sober/config/problems/custom_problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "sober/config/problems/constraint_text.hpp"
#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

constexpr std::size_t kMostCustomVariables = 1'000;
constexpr std::size_t kMostCustomCategories = 10'000;
constexpr std::size_t kMostCustomConstraints = 200;
constexpr std::size_t kMostConstrainedVariables = 200;
constexpr double kAnyFiniteNumber = std::numeric_limits<double>::max();

/// Tables drop the blanks around a cell, so only such text can be read back from one.
bool survives_a_table(const std::string& text) {
  const auto is_control = [](unsigned char letter) { return letter < 0x20; };
  return !text.empty() && without_padding(text) == text && std::none_of(text.begin(), text.end(), is_control);
}

void read_column_name(ConfigSection& section, std::string_view key, std::string& name) {
  section.text(key, name);
  if (!survives_a_table(name)) {
    section.refuse(key, "it names a column, so it must be one line of text without blanks at its ends");
  }
}

std::optional<NormalPrior> read_normal_prior(ConfigSection& variable) {
  ConfigSection& section = variable.section("prior");
  if (section.has("mean") || section.has("sd")) section.require("name");
  std::size_t family = 0;
  section.one_of("name", family, {"uniform", "normal"});
  if (family == 0) return std::nullopt;
  NormalPrior prior;
  section.require("mean");
  section.real("mean", prior.mean, -kAnyFiniteNumber, kAnyFiniteNumber);
  section.require("sd");
  section.real("sd", prior.sd, -kAnyFiniteNumber, kAnyFiniteNumber);
  return prior;
}

Variable read_ordered_variable(ConfigSection& section, std::string name, VariableType type) {
  Variable variable = Variable::continuous(std::move(name), 0, 1);
  variable.type = type;
  const auto low = section.optional_real("low", -kInfinity, kInfinity);
  const auto high = section.optional_real("high", -kInfinity, kInfinity);
  std::size_t scale = 0;
  section.one_of("scale", scale, {"linear", "log"});
  variable.log_scale = scale == 1;
  variable.normal = read_normal_prior(section);
  if (!variable.normal || type == VariableType::integer) {
    section.require("low");
    section.require("high");
  }
  variable.low = low.value_or(variable.log_scale ? 0 : -kInfinity);
  variable.high = high.value_or(kInfinity);
  return variable;
}

Variable read_categorical_variable(ConfigSection& section, std::string name) {
  section.require("values");
  const std::vector<ConfigValue> values = section.scalars("values");
  if (values.size() > kMostCustomCategories) {
    section.refuse("values", "it may hold at most " + std::to_string(kMostCustomCategories) + " values");
  }
  std::vector<std::string> labels;
  for (const ConfigValue& value : values) {
    if (!survives_a_table(value.text)) {
      section.refuse("values", "each value must be one line of text without blanks at its ends, unlike " +
                                   quoted_excerpt(value.text));
    }
    labels.push_back(value.text);
  }
  Variable variable = Variable::categorical(std::move(name), labels);
  for (std::size_t i = 0; i < values.size(); ++i) {
    // A code such as 007 is a name, and must be written as it was given.
    const std::string& text = values[i].text;
    const bool is_code = text.size() > 1 && text[0] == '0' && text[1] >= '0' && text[1] <= '9';
    if (values[i].kind == ConfigValue::Kind::number && !is_code && text.find('n') == std::string::npos) {
      variable.categories[i].number = values[i].as_real();
    }
  }
  // Versions such as 2.1 and 2.10 are one number, and so can only be told apart as names.
  std::map<double, int> spellings;
  for (const Category& category : variable.categories) {
    if (category.number) ++spellings[*category.number];
  }
  for (Category& category : variable.categories) {
    if (category.number && spellings[*category.number] > 1) category.number.reset();
  }
  return variable;
}

/// The coordinate that a config's text stands for.
std::optional<double> coordinate_of_text(const Variable& variable, const std::string& text) {
  const ConfigValue value = ConfigValue::of_text(text);
  if (const auto labelled = variable.coordinate_of({text})) return labelled;
  if (const auto number = value.as_real()) return variable.coordinate_of({.number = number});
  const auto truth = value.as_flag();
  return truth && !variable.is_ordered() && !variable.is_labelled() ? std::optional(*truth ? 1.0 : 0.0)
                                                                    : std::nullopt;
}

void restrict_variable(ConfigSection& section, const std::vector<ConfigValue>& retired,
                       const std::optional<ConfigValue>& fixed, Variable& variable) {
  const auto apply = [&](const char* key, const std::string& text, const auto& change) {
    const auto coordinate = coordinate_of_text(variable, text);
    if (!coordinate)
      section.refuse(key, fmt::format("{} is not a value of {}", quoted_excerpt(text), variable.name));
    try {
      change(*coordinate);
    } catch (const InputError& error) {
      section.refuse(key, error.what());
    }
  };
  for (const ConfigValue& value : retired)
    apply("retired", value.text,
          [&](double level) { variable.retire(std::string(variable.shown(level).label)); });
  if (fixed) apply("fixed", fixed->text, [&](double value) { variable.fix(value); });
}

Variable read_custom_variable(ConfigSection& section) {
  std::string name;
  section.require("name");
  read_column_name(section, "name", name);
  VariableType type = VariableType::continuous;
  section.require("type");
  section.choice("type", type, {"continuous", "integer", "binary", "categorical"});
  Variable variable = type == VariableType::binary        ? Variable::binary(name)
                      : type == VariableType::categorical ? read_categorical_variable(section, name)
                                                          : read_ordered_variable(section, name, type);
  if (!variable.is_ordered()) section.reals("weights", variable.weights, -kAnyFiniteNumber, kAnyFiniteNumber);
  const std::vector<ConfigValue> retired =
      variable.is_labelled() ? section.scalars("retired") : std::vector<ConfigValue>();
  const std::optional<ConfigValue> fixed = section.scalar("fixed");
  // A misspelt key is the likelier cause of a broken rule, so it is reported first.
  section.refuse_unknown_keys();
  try {
    variable.validate();
  } catch (const InputError& error) {
    section.refuse_section(error.what());
  }
  restrict_variable(section, retired, fixed, variable);
  return variable;
}

std::vector<Variable> read_custom_variables(ConfigSection& config, const std::string& objective_name) {
  config.require("variables");
  const auto sections = config.sections("variables");
  if (sections.empty() || sections.size() > kMostCustomVariables) {
    config.refuse("variables",
                  "it must hold from 1 to " + std::to_string(kMostCustomVariables) + " variables");
  }
  std::vector<Variable> variables;
  for (ConfigSection& section : sections) {
    Variable variable = read_custom_variable(section);
    if (variable.name == objective_name) section.refuse("name", "that is the name of the objective's column");
    for (const Variable& earlier : variables) {
      if (earlier.name == variable.name) section.refuse("name", "an earlier variable has that name");
    }
    variables.push_back(std::move(variable));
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
  std::vector<std::string> names;
  names.reserve(variables.size());
  for (const Variable& variable : variables) names.push_back(variable.name);
  try {
    std::vector<LinearConstraint> constraints;
    std::set<Index> involved;
    for (const std::string& text : texts) {
      for (const auto& term : constraints.emplace_back(parse_constraint(text, names)).terms)
        involved.insert(term.variable);
    }
    if (involved.size() > kMostConstrainedVariables) {
      throw InputError("they may involve at most " + std::to_string(kMostConstrainedVariables) +
                       " variables");
    }
    return Space(std::move(variables), std::move(constraints));
  } catch (const InputError& error) {
    config.refuse_section(std::string("constraints: ") + error.what());
  }
}

}  // namespace

Problem read_custom_problem(ConfigSection& config) {
  Goal goal = Goal::minimize;
  config.choice("goal", goal, {"minimize", "maximize", "evidence"});
  std::string objective_name = "value";
  read_column_name(config, "objective", objective_name);
  return {.name = "custom",
          .space = constrained_space(config, read_custom_variables(config, objective_name)),
          .goal = goal,
          .objective_name = objective_name};
}

}  // namespace sober
