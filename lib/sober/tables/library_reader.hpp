#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "sober/core/files/text_stream.hpp"
#include "sober/tables/library_record.hpp"
#include "sober/tables/smiles_file.hpp"
#include "sober/tables/table.hpp"

namespace sober {

struct LibraryOptions {
  std::string smiles = "smiles";
  /// If empty, a column that evidently holds ids, the names of a SMILES file, or the titles of an SD file.
  std::string id = {};
  /// Of a workbook.
  std::string sheet = {};
  /// How much text is held at a time. The first piece shows the layout, so it must hold the header and some
  /// rows.
  std::size_t piece_bytes = std::size_t{1} << 20;
  /// Whether records have the cells of a table's other columns.
  bool keeps_others = false;
};

/// The molecules of a file of any size, one at a time: a table, a SMILES or CXSMILES file or an SD file,
/// perhaps gzipped. Each piece goes through the parser that reads a pool's whole file. A workbook is read
/// whole. Throws InputError, naming the file and the place.
class LibraryReader {
 public:
  explicit LibraryReader(const std::filesystem::path& file, LibraryOptions options = {});

  /// False at the end.
  bool next(LibraryRecord& record);

  /// The names of the SMILES, of the id, which is empty if there is none, and of a record's `others`.
  [[nodiscard]] std::vector<std::string> columns() const;
  /// The share of the file that has been read; 0 for a pipe.
  [[nodiscard]] double progress() const;
  /// On how a table was read. Ask at the end.
  [[nodiscard]] std::vector<std::string> notices() const;

 private:
  bool read_piece();
  std::string take_whole_records();
  void start_table(const std::string& text);
  void take_rows(std::size_t first);

  std::filesystem::path file_;
  LibraryOptions options_;
  TextStream stream_;
  /// Read, and not yet parsed; and the line on which that starts.
  std::string text_;
  std::size_t line_ = 1;
  std::optional<SmilesForm> form_;
  std::optional<Table> table_;
  std::size_t smiles_column_ = 0;
  std::optional<std::size_t> id_column_;
  std::vector<std::size_t> other_columns_;
  std::vector<LibraryRecord> records_;
  std::size_t next_ = 0;
  std::size_t rows_ = 0;
};

}  // namespace sober
