#pragma once

#include <string>
#include <string_view>

#include "sober/config/config_section.hpp"
#include "sober/space/variable.hpp"

namespace sober {

/// Refuses a name that a table could not give back.
void read_column_name(ConfigSection& section, std::string_view key, std::string& name);

/// One entry of `variables` (docs/custom.md). Its `when` is not checked, as that needs the others.
Variable read_custom_variable(ConfigSection& section);

/// Tables drop the blanks around a cell, so only such text can be read back from one.
bool survives_a_table(const std::string& text);

}  // namespace sober
