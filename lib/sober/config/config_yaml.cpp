#include "sober/config/config_yaml.hpp"

#include <fmt/format.h>
#include <yaml-cpp/emitter.h>
#include <yaml-cpp/emitterstyle.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <optional>
#include <sstream>
#include <utility>
#include <vector>

#include "sober/core/error.hpp"

namespace sober {
namespace {

/// Builds the tree from parser events, which unlike YAML::Node show repeated keys and let limits act early.
class ConfigTreeBuilder final : public YAML::EventHandler {
 public:
  ConfigTreeBuilder(std::string origin, LineNumbers lines) : origin_(std::move(origin)), lines_(lines) {
    root_.place = origin_;
  }

  ConfigValue take_root() { return std::move(root_); }

  [[nodiscard]] std::string place(const YAML::Mark& mark) const {
    return lines_ == LineNumbers::hidden || mark.is_null() ? origin_
                                                           : origin_ + ":" + std::to_string(mark.line + 1);
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // On a stray comma the parser starts empty documents for ever.
    if (mark.pos == document_start_)
      throw InputError(place(mark) + ": this is not valid YAML: unexpected text");
    document_start_ = mark.pos;
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override { finish(counted({}, mark), anchor); }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& text) override {
    const bool quoted = tag == "!" || tag == "tag:yaml.org,2002:str";
    finish(counted(quoted ? ConfigValue::of_text(text) : ConfigValue::of_plain(text), mark), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      throw InputError(place(mark) + ": an alias may not be inside what it refers to");
    finish(counted(found->second, mark), YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({counted({ConfigValue::Kind::list}, mark), anchor});
  }
  void OnSequenceEnd() override { close(); }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({counted({ConfigValue::Kind::map}, mark), anchor});
  }
  void OnMapEnd() override { close(); }

 private:
  struct Collection {
    ConfigValue value;
    YAML::anchor_t anchor = YAML::NullAnchor;
    std::optional<ConfigValue> waiting_key = {};
    std::map<std::string, std::string> key_places = {};
    /// The maps under `<<`, whose entries count only where the key is not given.
    std::vector<ConfigValue> merged = {};
  };

  ConfigValue counted(ConfigValue value, const YAML::Mark& mark) {
    value.place = place(mark);
    count(value, open_.size(), value.place);
    return value;
  }

  void count(const ConfigValue& value, std::size_t depth, const std::string& where) {
    bytes_ += value.text.size() + value.key.size();
    if (depth > kDeepestConfig) {
      throw InputError(
          fmt::format("{}: nested more than {} deep, which is the limit", where, kDeepestConfig));
    }
    if (++values_ > kMostConfigValues || bytes_ > kLargestExpandedConfigBytes) {
      throw InputError(
          fmt::format("{}: with its aliases expanded, the config is over the limit of {} values or {} MiB",
                      where, kMostConfigValues, kLargestExpandedConfigBytes >> 20));
    }
    for (const ConfigValue& item : value.items) count(item, depth + 1, where);
  }

  void close() {
    Collection done = std::move(open_.back());
    open_.pop_back();
    for (const ConfigValue& source : done.merged) {
      if (source.kind != ConfigValue::Kind::map)
        throw InputError(source.place + ": `<<` can only merge maps");
      for (const ConfigValue& entry : source.items) {
        if (done.key_places.emplace(entry.key, entry.place).second) done.value.items.push_back(entry);
      }
    }
    finish(std::move(done.value), done.anchor);
  }

  void finish(ConfigValue value, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = value;
    if (open_.empty()) {
      finish_document(std::move(value));
    } else if (open_.back().value.kind == ConfigValue::Kind::list) {
      open_.back().value.items.push_back(std::move(value));
    } else if (open_.back().waiting_key) {
      add_entry(open_.back(), std::move(value));
    } else if (value.is_scalar()) {
      open_.back().waiting_key = std::move(value);
    } else {
      throw InputError(value.place + ": a key must be a word, and this one is " + value.describe());
    }
  }

  void finish_document(ConfigValue value) {
    if (value.kind == ConfigValue::Kind::null) return;
    if (root_.kind != ConfigValue::Kind::null) {
      throw InputError(value.place + ": a second YAML document starts here, but a config is one document");
    }
    root_ = std::move(value);
  }

  static void add_entry(Collection& map, ConfigValue value) {
    const ConfigValue key = *std::exchange(map.waiting_key, std::nullopt);
    const auto first = map.key_places.emplace(key.text, key.place);
    if (!first.second) {
      throw InputError(key.place + ": the key " + key.describe() + " is given twice; the first is at " +
                       first.first->second);
    }
    value.key = key.text;
    value.place = key.place;
    if (key.text != "<<") {
      map.value.items.push_back(std::move(value));
    } else {
      map.merged = value.kind == ConfigValue::Kind::list ? value.items : std::vector{value};
    }
  }

  std::string origin_;
  LineNumbers lines_;
  ConfigValue root_;
  std::vector<Collection> open_;
  std::map<YAML::anchor_t, ConfigValue> anchors_;
  std::size_t values_ = 0;
  std::size_t bytes_ = 0;
  int document_start_ = -1;
};

/// Causes that are hard to see in an editor, or that come from pasting.
std::string yaml_syntax_hint(const std::string& text) {
  const std::pair<const char*, const char*> causes[] = {
      {"```", "Remove the Markdown fence on line "},
      {"\xC2\xA0", "Replace the no-break space with an ordinary one on line "},
      {"\t", "Use spaces, not tabs, on line "}};
  for (const auto& [mark, advice] : causes) {
    const std::size_t found = text.find(mark);
    if (found == std::string::npos) continue;
    const auto line = 1 + std::count(text.data(), text.data() + found, '\n');
    return fmt::format(". {}{}.", advice, line);
  }
  return "";
}

void emit_config_value(YAML::Emitter& out, const ConfigValue& value) {
  using Kind = ConfigValue::Kind;
  if (value.kind == Kind::null) {
    out << YAML::Null;
  } else if (value.is_scalar()) {
    if (value.kind == Kind::text && (value.as_real() || value.as_flag())) out << YAML::DoubleQuoted;
    out << value.text;
  } else if (value.kind == Kind::list) {
    const auto is_scalar = [](const ConfigValue& item) { return item.is_scalar(); };
    if (std::all_of(value.items.begin(), value.items.end(), is_scalar)) out << YAML::Flow;
    out << YAML::BeginSeq;
    for (const ConfigValue& item : value.items) emit_config_value(out, item);
    out << YAML::EndSeq;
  } else {
    out << YAML::BeginMap;
    for (const ConfigValue& entry : value.items) {
      out << YAML::Key << entry.key << YAML::Value;
      emit_config_value(out, entry);
    }
    out << YAML::EndMap;
  }
}

}  // namespace

ConfigValue parse_yaml(const std::string& text, const std::string& origin, LineNumbers lines) {
  if (text.size() > kLargestConfigBytes) {
    throw InputError(
        fmt::format("{}: it is over the limit of {} MiB for a config", origin, kLargestConfigBytes >> 20));
  }
  ConfigTreeBuilder builder(origin, lines);
  std::istringstream stream(text);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    throw InputError(builder.place(error.mark) + ": this is not valid YAML: " + error.msg +
                     yaml_syntax_hint(text));
  }
  return builder.take_root();
}

std::string to_yaml(const ConfigValue& value) {
  YAML::Emitter out;
  emit_config_value(out, value);
  return std::string(out.c_str()) + "\n";
}

}  // namespace sober
