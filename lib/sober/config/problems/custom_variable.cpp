#include "sober/config/problems/custom_variable.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "sober/chem/morgan.hpp"
#include "sober/core/error.hpp"
#include "sober/space/descriptors.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/descriptor_table.hpp"

namespace sober {
namespace {

constexpr std::size_t kMostCustomCategories = 10'000;
constexpr Index kMostSharedValues = 1'000;
constexpr double kAnyFiniteNumber = std::numeric_limits<double>::max();
// A few small molecules have few larger fragments in common.
constexpr MorganOptions kCategoryFingerprints = {.radius = 2};

/// Calls `change`, and reports its InputError as the key's.
template <class Change>
void on_behalf_of(ConfigSection& section, std::string_view key, const Change& change) {
  try {
    change();
  } catch (const InputError& error) {
    section.refuse(key, error.what());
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

Variable read_ordinal_variable(ConfigSection& section, const std::string& name) {
  Variable listed = read_categorical_variable(section, name);
  std::vector<double> numbers;
  std::vector<std::string> labels;
  for (const Category& category : listed.categories) {
    if (category.number) numbers.push_back(*category.number);
    labels.push_back(category.label);
  }
  Variable variable;
  on_behalf_of(section, "values", [&] {
    variable = numbers.size() == labels.size() ? Variable::numeric_ordinal(name, numbers)
                                               : Variable::ordinal(name, labels);
  });
  if (variable.is_labelled()) variable.categories = std::move(listed.categories);
  return variable;
}

void describe_by_smiles(Variable& variable, const std::vector<ConfigValue>& given) {
  if (given.size() != variable.categories.size())
    throw InputError(fmt::format("it needs one for each of the {} values", variable.categories.size()));
  std::vector<std::string> smiles;
  smiles.reserve(given.size());
  for (const ConfigValue& value : given) smiles.push_back(value.text);
  const BitRows fingerprints = morgan_fingerprints(smiles, kCategoryFingerprints);
  for (Index level = 0; level < fingerprints.size(); ++level) {
    // An empty one stands for no molecule, as for the additive `none`.
    if (fingerprints.is_blank(level) && !smiles[level].empty()) {
      throw InputError(fmt::format("{}, for {}, is not a valid molecule", quoted_excerpt(smiles[level]),
                                   quoted_excerpt(variable.categories[level].label)));
    }
  }
  describe_by_fingerprints(variable, fingerprints);
}

void read_descriptions(ConfigSection& section, Variable& variable) {
  if (section.optional_text("descriptors")) {
    const auto path = section.input_file("descriptors");
    on_behalf_of(section, "descriptors", [&] { describe(variable, read_descriptor_table(path, variable)); });
  }
  const std::vector<ConfigValue> smiles = section.scalars("smiles");
  if (section.has("smiles")) on_behalf_of(section, "smiles", [&] { describe_by_smiles(variable, smiles); });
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
    on_behalf_of(section, key, [&] { change(*coordinate); });
  };
  for (const ConfigValue& value : retired)
    apply("retired", value.text, [&](double level) { variable.retire_level(level); });
  if (fixed) apply("fixed", fixed->text, [&](double value) { variable.fix(value); });
}

}  // namespace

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

Variable read_custom_variable(ConfigSection& section) {
  std::string name;
  section.require("name");
  read_column_name(section, "name", name);
  VariableType type = VariableType::continuous;
  section.require("type");
  section.choice("type", type, {"continuous", "integer", "binary", "categorical", "ordinal"});
  Variable variable = type == VariableType::binary        ? Variable::binary(name)
                      : type == VariableType::categorical ? read_categorical_variable(section, name)
                      : type == VariableType::ordinal     ? read_ordinal_variable(section, name)
                                                          : read_ordered_variable(section, name, type);
  if (!variable.is_ordered()) section.reals("weights", variable.weights, -kAnyFiniteNumber, kAnyFiniteNumber);
  const bool is_listed = type == VariableType::categorical || type == VariableType::ordinal;
  const std::optional<double> step = variable.is_ordered() && !is_listed
                                         ? section.optional_real("step", -kAnyFiniteNumber, kAnyFiniteNumber)
                                         : std::nullopt;
  // These are stored only if given, so that a config without them names the experiment that it always did.
  variable.when = section.optional_text("when").value_or("");
  if (section.scalar("shared")) section.integer("shared", variable.shared, 1, kMostSharedValues);
  if (type == VariableType::categorical) read_descriptions(section, variable);
  const std::vector<ConfigValue> retired =
      is_listed ? section.scalars("retired") : std::vector<ConfigValue>();
  const std::optional<ConfigValue> fixed = section.scalar("fixed");
  // A misspelt key is the likelier cause of a broken rule, so it is reported first.
  section.refuse_unknown_keys();
  try {
    variable.validate();
  } catch (const InputError& error) {
    section.refuse_section(error.what());
  }
  if (step) {
    on_behalf_of(section, "step", [&] {
      variable.set_step(*step);
      variable.validate();
    });
  }
  restrict_variable(section, retired, fixed, variable);
  return variable;
}

}  // namespace sober
