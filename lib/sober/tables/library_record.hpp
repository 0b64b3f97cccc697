#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "sober/chem/morgan.hpp"

namespace sober {

/// The name of a column of ids that has no header.
inline constexpr const char* kUnnamedIds = "(names)";

/// One molecule of a library's file, which may not be a valid one.
struct LibraryRecord {
  /// From 1, as a pool of the same file numbers it.
  std::size_t row = 0;
  std::size_t line = 0;
  /// Empty if the file has none.
  std::string id = {};
  /// The SMILES as written; in an SD file, any field that has one.
  std::string text = {};
  std::string molfile = {};
  /// Its cells of the other columns, if they are wanted. A number has a decimal point.
  std::vector<std::string> others = {};

  /// A molfile is only converted here, which is slow, so that readers can share the work or skip it. It may
  /// be called from several threads.
  [[nodiscard]] std::string smiles() const {
    std::string converted = molfile.empty() ? "" : molfile_smiles(molfile);
    return converted.empty() ? text : converted;
  }
};

}  // namespace sober
