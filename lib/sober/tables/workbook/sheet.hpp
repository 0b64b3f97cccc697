#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "sober/tables/record_reader.hpp"

namespace sober {

/// The most that a workbook may hold once it is unpacked, and the most text in a sheet's cells: 256 MiB.
inline constexpr std::size_t kMaxWorkbookBytes = std::size_t{1} << 28;
/// Empty cells count where a filled one follows in the row.
inline constexpr std::size_t kMaxSheetCells = 20'000'000;
/// The format's own limits.
inline constexpr std::size_t kMaxSheetRows = 1'048'576;
inline constexpr std::size_t kMaxSheetColumns = 16'384;

/// As a spreadsheet numbers them, from 1.
struct CellPlace {
  std::size_t row = 0;
  std::size_t column = 0;
};

/// The filled cells of one sheet. Every error is an InputError that names the source.
class Sheet {
 public:
  explicit Sheet(std::string source);

  /// In reading order. A row may be hidden from view.
  void add(CellPlace place, std::string_view text, CellKind kind, bool is_hidden);
  /// After all cells are added. The first cell's value stands in each row of the range that is not empty.
  void merge(CellPlace first, CellPlace last);
  /// For a workbook whose formulas' values prove to be placeholders.
  void forget_value(CellPlace place);

  [[nodiscard]] const std::string& source() const { return source_; }
  /// Those that are not empty.
  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  /// From the sheet's first column that is not empty, and as wide as the sheet.
  [[nodiscard]] Record record(std::size_t row) const;

  /// Whether the workbook has anything but these values: formulas, comments, pictures or other sheets.
  bool has_extras = false;
  /// Of the workbook's other sheets that are neither empty nor hidden.
  std::vector<std::string> other_names;

 private:
  struct Cell {
    std::uint32_t start = 0;
    std::uint32_t size = 0;
    CellKind kind = CellKind::text;
  };
  struct Row {
    std::size_t number = 0;
    bool is_hidden = false;
    bool is_merged = false;
    std::vector<Cell> cells = {};
  };

  [[nodiscard]] std::vector<Row>::iterator row_from(std::size_t number);
  void put(Row& row, std::size_t column, Cell cell);

  std::string source_;
  std::string characters_;
  std::vector<Row> rows_;
  std::size_t first_column_ = kMaxSheetColumns;
  std::size_t last_column_ = 0;
  std::size_t cells_spent_ = 0;
  std::size_t text_spent_ = 0;
};

}  // namespace sober
