#include "sober/tables/workbook/sheet_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/workbook/xml_reader.hpp"

namespace sober {
namespace {

std::optional<std::size_t> sheet_integer(std::string_view text) {
  std::size_t value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

/// Text comes whole or in runs of one font. That in `rPh` is a guide to pronunciation.
bool is_string_piece(std::string_view name, std::string_view parent) {
  return name == "t" && parent != "rPh";
}

class SheetReader {
 public:
  SheetReader(const std::string& source, const SheetContext& context) : context_(context), sheet_(source) {}

  void open(const XmlTag& tag) {
    if (tag.name == "row" && tag.parent == "sheetData") {
      const std::string_view number = tag.attribute("r");
      place_ = {number.empty() ? place_.row + 1 : sheet_integer(number).value_or(0), 0};
      row_is_hidden_ = tag.is_set("hidden");
    } else if (tag.name == "c" && tag.parent == "row") {
      const std::string_view reference = tag.attribute("r");
      place_ = checked(reference.empty() ? CellPlace{place_.row, place_.column + 1} : place_of(reference));
      cell_ = {std::string(tag.attribute("t")), sheet_integer(tag.attribute("s")).value_or(0)};
    } else if (tag.name == "mergeCell") {
      const std::string_view range = tag.attribute("ref");
      const std::size_t colon = range.find(':');
      merges_.emplace_back(checked(place_of(range.substr(0, colon))),
                           checked(place_of(range.substr(colon + 1))));
    }
  }

  void close(std::string_view name, std::string_view parent, std::string_view text) {
    if ((name == "v" && parent == "c") || is_string_piece(name, parent)) {
      cell_.value += text;
      cell_.has_value = true;
    } else if (name == "f" && parent == "c") {
      cell_.is_formula = sheet_.has_extras = true;
    } else if (name == "c" && parent == "row") {
      add_cell();
    }
  }

  Sheet finish() {
    // Libraries that cannot calculate store 0 for every formula.
    if (context_.awaits_calculation && !has_calculated_formula_) {
      for (const CellPlace place : zero_formulas_) sheet_.forget_value(place);
    }
    for (const auto& [first, last] : merges_) sheet_.merge(first, last);
    return std::move(sheet_);
  }

 private:
  struct StoredCell {
    std::string type = {};
    std::size_t style = 0;
    std::string value = {};
    bool has_value = false;
    bool is_formula = false;
  };

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(
        fmt::format("{}, row {}: the workbook is damaged: {}", sheet_.source(), place_.row, cause));
  }

  /// For a reference such as AB12.
  static CellPlace place_of(std::string_view reference) {
    constexpr std::size_t kLetters = 26;
    std::size_t column = 0;
    while (!reference.empty() && reference[0] >= 'A' && reference[0] <= 'Z' && column <= kMaxSheetColumns) {
      column = column * kLetters + static_cast<std::size_t>(reference[0] - 'A' + 1);
      reference.remove_prefix(1);
    }
    return {sheet_integer(reference).value_or(0), column};
  }

  [[nodiscard]] CellPlace checked(CellPlace place) const {
    if (place.row == 0 || place.row > kMaxSheetRows || place.column == 0 || place.column > kMaxSheetColumns)
      refuse("a cell lies outside the sheet");
    return place;
  }

  void add_cell() {
    const bool is_text = cell_.type == "str" || cell_.type == "inlineStr" || cell_.type == "d";
    // A formula may well have given empty text, as in =IF(A1="","",A1).
    if (cell_.is_formula && (!cell_.has_value || (cell_.value.empty() && !is_text)))
      return add("=", CellKind::uncalculated);
    if (cell_.is_formula && cell_.value == "0" && (cell_.type.empty() || cell_.type == "n")) {
      zero_formulas_.push_back(place_);
    } else if (cell_.is_formula) {
      has_calculated_formula_ = true;
    }
    if (cell_.type == "e") return add(cell_.value.empty() ? "#" : cell_.value, CellKind::error);
    if (cell_.value.empty()) return;
    if (is_text) return add_text(unescaped_cell_text(cell_.value));
    if (cell_.type == "b") return add_text(cell_.value == "1" || cell_.value == "true" ? "TRUE" : "FALSE");
    if (cell_.type != "s") return add_number();
    const auto index = sheet_integer(without_padding(cell_.value));
    if (!index || *index >= context_.strings.size()) refuse("a cell's text is missing");
    add_text(context_.strings[*index]);
  }

  void add_text(std::string_view text) {
    text = without_padding(text);
    // It was a CSV file of ours before it became a workbook.
    if (text.starts_with('\'') && looks_like_formula(text)) text.remove_prefix(1);
    if (!text.empty()) add(text, CellKind::text);
  }

  void add_number() {
    const bool is_plain = cell_.value.find(',') == std::string::npos;
    const auto number = is_plain ? parse_number(cell_.value) : std::nullopt;
    if (!number) return add_text(cell_.value);
    const CellFormat format =
        cell_.style < context_.formats.size() ? context_.formats[cell_.style] : CellFormat::plain;
    // A spreadsheet turns 1-2 into a date, whose count of days must not pass for what was typed.
    if (format == CellFormat::date) return add(date_text(*number, context_.dates_from_1904), CellKind::text);
    if (format == CellFormat::percent)
      return add(format_number(with_point_moved(*number, 2)) + '%', CellKind::number);
    // A long whole number may be an id, with more digits than a double has.
    add(sheet_integer(cell_.value) ? cell_.value : format_number(*number), CellKind::number);
  }

  void add(std::string_view text, CellKind kind) { sheet_.add(place_, text, kind, row_is_hidden_); }

  const SheetContext& context_;
  Sheet sheet_;
  CellPlace place_;
  StoredCell cell_;
  bool row_is_hidden_ = false;
  bool has_calculated_formula_ = false;
  std::vector<CellPlace> zero_formulas_;
  std::vector<std::pair<CellPlace, CellPlace>> merges_;
};

}  // namespace

std::vector<std::string> read_shared_strings(std::string_view xml, const std::string& source) {
  std::vector<std::string> strings;
  std::string pieces;
  const auto close = [&](std::string_view name, std::string_view parent, std::string_view text) {
    if (is_string_piece(name, parent)) pieces += text;
    if (name != "si") return;
    if (strings.size() == kMaxSheetCells)
      throw InputError(fmt::format("{}: it has more than the limit of {} cells", source, kMaxSheetCells));
    // Trimmed here, once, and not for each cell that refers to it.
    strings.emplace_back(without_padding(unescaped_cell_text(std::exchange(pieces, {}))));
  };
  read_xml(xml, source, {.close = close});
  return strings;
}

std::vector<CellFormat> read_cell_formats(std::string_view xml, const std::string& source) {
  std::map<std::size_t, CellFormat> custom;
  std::vector<CellFormat> formats;
  const auto open = [&](const XmlTag& tag) {
    const std::size_t id = sheet_integer(tag.attribute("numFmtId")).value_or(0);
    if (tag.name == "numFmt" && tag.parent == "numFmts")
      custom[id] = custom_cell_format(tag.attribute("formatCode"));
    if (tag.name == "xf" && tag.parent == "cellXfs")
      formats.push_back(custom.contains(id) ? custom[id] : builtin_cell_format(id));
  };
  read_xml(xml, source, {.open = open});
  return formats;
}

Sheet read_sheet(std::string_view xml, const std::string& source, const SheetContext& context) {
  SheetReader reader(source, context);
  read_xml(xml, source,
           {std::bind_front(&SheetReader::open, &reader), std::bind_front(&SheetReader::close, &reader)});
  return reader.finish();
}

}  // namespace sober
