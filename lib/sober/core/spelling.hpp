#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sober {

/// The name that `word` is most likely a misspelling of, if any is close. Letter case is ignored.
std::optional<std::string_view> nearest_name(std::string_view word,
                                             const std::vector<std::string_view>& names);

/// "a, b, c".
std::string comma_separated(const std::vector<std::string_view>& names);

}  // namespace sober
