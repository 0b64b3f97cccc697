#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sober/config/search_paths.hpp"
#include "sober/core/config_value.hpp"
#include "sober/core/load_reporter.hpp"
#include "sober/core/options.hpp"

namespace sober {

/// Reads one map of a config. Each call declares a key and its rule, and records the value that results, so
/// the code that reads a config is also its schema. Where a call takes `value`, that holds the default. A
/// broken rule throws InputError with the file, line, key, value and rule.
class ConfigSection final : public OptionReader {
 public:
  /// `path` is the dotted key of this map; empty at the top.
  ConfigSection(ConfigValue map, SearchPaths paths, std::string path = {});

  [[nodiscard]] bool has(std::string_view key) const { return given_.find(key) != nullptr; }
  [[nodiscard]] bool is_list(std::string_view key) const {
    return has(key) && given_.find(key)->kind == ConfigValue::Kind::list;
  }
  /// Declares a key that is absent, so that messages can name it.
  void allow(std::string_view key) { declare(key); }
  /// Refuses a config without `key`.
  void require(std::string_view key);

  void flag(std::string_view key, bool& value) override;
  void integer(std::string_view key, Index& value, Index lowest, Index highest) override;
  void real(std::string_view key, double& value, double lowest, double highest) override;
  void one_of(std::string_view key, std::size_t& position,
              const std::vector<std::string_view>& names) override;
  void text(std::string_view key, std::string& value);

  /// For keys without a default, which are left out of the resolved config when absent.
  std::optional<double> optional_real(std::string_view key, double lowest, double highest);
  std::optional<std::string> optional_text(std::string_view key);

  void integers(std::string_view key, Indices& values, Index lowest, Index highest);
  void reals(std::string_view key, std::vector<double>& values, double lowest, double highest);
  void texts(std::string_view key, std::vector<std::string>& values);
  /// A scalar with its kind, such as a value that may be a number or a name.
  std::optional<ConfigValue> scalar(std::string_view key);
  /// A list of scalars with their kinds, such as categories that may be numbers. Empty if absent.
  std::vector<ConfigValue> scalars(std::string_view key);

  /// The map under `key`, which lives as long as this one. It is empty if absent; a lone word stands for
  /// `{name: word}`.
  ConfigSection& section(std::string_view key);
  /// Likewise for a list of maps. One item needs no brackets. If absent, there is one for each default name.
  std::vector<std::reference_wrapper<ConfigSection>> sections(
      std::string_view key, const std::vector<std::string>& default_names = {});

  /// The absolute path of an existing file or index (see SearchPaths). Without a default the key is required.
  /// Its content becomes part of the experiment's identity.
  std::filesystem::path input_file(std::string_view key, std::string_view default_file = {});

  /// `rule` completes "KEY is VALUE, but …", as in "it must not exceed candidates".
  [[noreturn]] void refuse(std::string_view key, std::string_view rule) override;
  /// For a fault of the map as a whole; `reason` is a full clause.
  [[noreturn]] void refuse_section(std::string_view reason) const;
  /// Call it once all is read. It covers nested sections too.
  void refuse_unknown_keys() const;

  /// Every key that was read, with defaults filled in. It is itself a valid config.
  [[nodiscard]] ConfigValue resolved() const;
  /// What `input_file` found, here and in nested sections, by dotted key.
  [[nodiscard]] std::map<std::string, std::filesystem::path> input_files() const;
  [[nodiscard]] const SearchPaths& search_paths() const { return paths_; }
  /// For whatever loads the data that this map names.
  [[nodiscard]] LoadReporter& reporter() { return reporter_; }

 private:
  /// Declares the key, and returns what the user gave for it, if anything.
  const ConfigValue* declare(std::string_view key);
  const ConfigValue* declare_list(std::string_view key);
  [[nodiscard]] std::string dotted(std::string_view key) const;
  ConfigSection& add_child(std::string_view key, ConfigValue value, const std::string& path);

  ConfigValue given_;
  SearchPaths paths_;
  LoadReporter reporter_;
  std::string path_;
  std::vector<std::string> known_;
  ConfigValue resolved_{ConfigValue::Kind::map};
  std::map<std::string, std::vector<std::unique_ptr<ConfigSection>>, std::less<>> children_;
  std::map<std::string, std::filesystem::path> files_;
};

}  // namespace sober
