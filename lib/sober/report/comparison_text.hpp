#pragma once

#include <string>

#include "sober/report/comparison.hpp"

namespace sober {

/// Both tables, then a key and the notes. Users' text is escaped.
std::string comparison_markdown(const Comparison& comparison);
/// The same as `tabular` environments, which need no package.
std::string comparison_latex(const Comparison& comparison);
/// One row for each measure, problem and algorithm, at full precision; without the notes.
std::string comparison_csv(const Comparison& comparison);

}  // namespace sober
