#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sober/core/types.hpp"

namespace sober {

/// Fills plain option structs from a config, without the library below config/ knowing YAML. Each call names
/// a key and its rule. `value` holds the default, and is replaced if the key is given; a broken rule throws
/// InputError.
class OptionReader {
 public:
  virtual ~OptionReader() = default;

  virtual void flag(std::string_view key, bool& value) = 0;
  virtual void integer(std::string_view key, Index& value, Index lowest, Index highest) = 0;
  virtual void real(std::string_view key, double& value, double lowest, double highest) = 0;
  virtual void one_of(std::string_view key, std::size_t& position,
                      const std::vector<std::string_view>& names) = 0;
  /// Refuses `key` for a rule that involves other keys. Always throws InputError.
  virtual void refuse(std::string_view key, std::string_view rule) = 0;

  /// `names` lists the enumerators in the order of their declaration.
  template <class Enum>
  void choice(std::string_view key, Enum& value, const std::vector<std::string_view>& names) {
    auto position = static_cast<std::size_t>(value);
    one_of(key, position, names);
    value = static_cast<Enum>(position);
  }
};

/// Holds options that were set from C++ to the rules of a config. It changes nothing.
class OptionChecker final : public OptionReader {
 public:
  void flag(std::string_view key, bool& value) override;
  void integer(std::string_view key, Index& value, Index lowest, Index highest) override;
  void real(std::string_view key, double& value, double lowest, double highest) override;
  void one_of(std::string_view key, std::size_t& position,
              const std::vector<std::string_view>& names) override;
  [[noreturn]] void refuse(std::string_view key, std::string_view rule) override;

 private:
  /// As text, for messages.
  std::map<std::string, std::string> values_;
};

/// A struct's `validate`: its `read` is the one statement of its rules. Throws InputError with the key, the
/// value and the rule.
template <class Options>
void check_options(Options options) {
  OptionChecker checker;
  options.read(checker);
}

/// For rules that depend on a space or a pool. Without one, `read` covers what holds for any.
template <class Context>
using IfKnown = std::optional<std::reference_wrapper<const Context>>;

/// Both complete "KEY is VALUE, but …".
std::string integer_rule(Index lowest, Index highest);
std::string real_rule(double lowest, double highest);

}  // namespace sober
