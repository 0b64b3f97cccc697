#include "sober/trace/experiment_identity.hpp"

#include <algorithm>
#include <map>
#include <optional>

#include "sober/space/fingerprint_options.hpp"
#include "sober/trace/trace_json.hpp"

namespace sober {
namespace {

using IdentityFacts = std::map<std::string, ConfigValue>;

void collect_identity_facts(const ConfigValue& value, const std::string& path, IdentityFacts& facts) {
  if (path == "iterations" || path == "evaluator" || path == "stop") return;
  // Runs from before the key must also compare with later ones.
  if (path == "replicates" && value.as_integer() == 1) return;
  if (path == "schedule" && value.text == "rounds") return;
  if (path == "problem.workdir.keep") return;
  if (value.is_scalar()) facts[path] = value;
  for (std::size_t i = 0; i < value.items.size(); ++i) {
    const std::string step = value.kind == ConfigValue::Kind::map ? value.items[i].key : std::to_string(i);
    collect_identity_facts(value.items[i], path.empty() ? step : path + "." + step, facts);
  }
}

// Version 0.2.0 stored a category such as 007 or True as the number or the flag that it looks like.
bool is_same_value(const ConfigValue& saved, const ConfigValue& wanted) {
  if (saved.text == wanted.text) return true;
  if (saved.kind == ConfigValue::Kind::flag) return saved.as_flag() == wanted.as_flag();
  return saved.kind == ConfigValue::Kind::number && saved.as_real() == wanted.as_real() &&
         saved.as_integer() == wanted.as_integer();
}

// For an option whose default does something new, the value that does as versions without it did.
const ConfigValue* value_before_option(const std::string& key) {
  static const std::map<std::string, ConfigValue> values = {{"priors", ConfigValue::of_text("rough")},
                                                            {"focus", ConfigValue::of_flag(false)}};
  const auto found = values.find(key);
  return found == values.end() ? nullptr : &found->second;
}

IdentityFacts identity_facts(const RunDescription& run) {
  IdentityFacts facts;
  collect_identity_facts(run.config, "", facts);
  if (has_papers_bits(run))
    facts["problem.fingerprint"] =
        ConfigValue::of_text(std::string(fingerprint_name(FingerprintKind::morgan_bits)));
  for (const auto& [key, digest] : run.inputs) {
    facts.erase(key);
    facts["the content of " + key] = ConfigValue::of_text(digest);
  }
  return facts;
}

}  // namespace

bool has_papers_bits(const RunDescription& run) {
  const ConfigValue* problem = run.config.find("problem");
  if (problem == nullptr || problem->find("fingerprint_bits") == nullptr) return false;
  const ConfigValue* kind = problem->find("fingerprint");
  return kind == nullptr || kind->text == fingerprint_name(FingerprintKind::morgan_bits);
}

void drop_later_defaults(ConfigValue& wanted, const ConfigValue& saved) {
  if (wanted.kind != ConfigValue::Kind::map) {
    for (std::size_t i = 0; i < std::min(wanted.items.size(), saved.items.size()); ++i) {
      drop_later_defaults(wanted.items[i], saved.items[i]);
    }
    return;
  }
  for (ConfigValue& entry : wanted.items) {
    const ConfigValue* before = saved.find(entry.key);
    drop_later_defaults(entry, before != nullptr ? *before : ConfigValue());
  }
  std::erase_if(wanted.items, [&](const ConfigValue& entry) {
    // A map has no place of its own: it is a default if nothing is left in it.
    const bool is_default = entry.kind == ConfigValue::Kind::map ? entry.items.empty() : entry.place.empty();
    return is_default && saved.find(entry.key) == nullptr;
  });
}

std::vector<std::string> keep_earlier_defaults(RunDescription& wanted, const RunDescription& saved) {
  // `version` is that of the last program to write the trace, so the first one's is kept apart.
  auto version = saved.build.find("defaults_version");
  if (version == saved.build.end()) version = saved.build.find("version");
  ConfigValue* now = wanted.config.find("algorithms");
  const ConfigValue* before = saved.config.find("algorithms");
  if (version == saved.build.end() || version->second == wanted.build["version"] || now == nullptr ||
      before == nullptr || now->items.size() != 1 || before->items.size() != 1) {
    return {};
  }
  std::vector<std::string> kept;
  for (ConfigValue& option : now->items[0].items) {
    const ConfigValue* earlier = before->items[0].find(option.key);
    if (earlier == nullptr) earlier = value_before_option(option.key);
    if (option.key == "name" || !option.place.empty() || earlier == nullptr || !earlier->is_scalar())
      continue;
    const std::optional<double> number = option.as_real();
    if (number ? number == earlier->as_real() : option.text == earlier->text) continue;
    option.kind = earlier->kind;
    option.text = earlier->text;
    kept.push_back(option.key + ": " + option.text);
  }
  if (!kept.empty()) wanted.build["defaults_version"] = version->second;
  return kept;
}

std::vector<std::string> experiment_differences(const RunDescription& saved, const RunDescription& wanted) {
  const IdentityFacts before = identity_facts(saved);
  const IdentityFacts now = identity_facts(wanted);
  std::vector<std::string> differences;
  for (const auto& [key, value] : before) {
    const auto other = now.find(key);
    if (other != now.end() && is_same_value(value, other->second)) continue;
    differences.push_back(key + " was " + value.describe() + ", and is now " +
                          (other == now.end() ? "not set" : other->second.describe()));
  }
  for (const auto& [key, value] : now) {
    if (!before.contains(key)) differences.push_back(key + " was not set, and is now " + value.describe());
  }
  constexpr std::size_t kMostListed = 12;
  if (differences.size() > kMostListed) {
    const std::size_t left_out = differences.size() - kMostListed;
    differences.resize(kMostListed);
    differences.push_back("and " + std::to_string(left_out) + " more");
  }
  return differences;
}

std::vector<std::string> obstacles_to_resuming(const RunDescription& saved, RunDescription wanted) {
  keep_earlier_defaults(wanted, saved);
  drop_later_defaults(wanted.config, saved.config);
  // Through JSON and back, so that both sides spell their numbers and text alike.
  wanted.config = config_from_json(Json::parse(json_text(config_to_json(wanted.config))));
  return experiment_differences(saved, wanted);
}

bool have_same_stop_rules(const RunDescription& saved, const RunDescription& wanted) {
  const auto rules = [](const RunDescription& run) {
    const ConfigValue* stop = run.config.find("stop");
    return stop != nullptr ? config_to_json(*stop) : Json::object();
  };
  return rules(saved) == rules(wanted);
}

std::vector<std::string> differences_in(ExperimentPart part, RunDescription first, RunDescription second) {
  for (ConfigValue* config : {&first.config, &second.config}) {
    const bool of_algorithm = part == ExperimentPart::algorithm;
    if (ConfigValue* problem = config->find("problem")) {
      std::erase_if(problem->items, [&](const ConfigValue& entry) {
        return (std::ranges::count(kFingerprintKeys, entry.key) > 0) != of_algorithm;
      });
    }
    std::erase_if(config->items, [&](const ConfigValue& entry) {
      return entry.key == "seeds" || (entry.key != "problem" && (entry.key == "algorithms") != of_algorithm);
    });
    // Resuming does not count the number of rounds as a difference, but a comparison must.
    if (ConfigValue* rounds = config->find("iterations")) rounds->key = "the number of iterations";
    if (ConfigValue* rules = config->find("stop")) rules->key = "the rule stop";
  }
  return experiment_differences(first, second);
}

}  // namespace sober
