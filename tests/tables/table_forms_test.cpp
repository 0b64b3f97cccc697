// A known table, written in random ordinary forms, gives the same rows or an error, and never other numbers.

#include <doctest/doctest.h>

#include <algorithm>
#include <random>
#include <string>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/core/files/text_file.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/table.hpp"
#include "sober/tables/workbook/workbook_writer.hpp"

namespace sober {
namespace {

struct KnownRow {
  double temperature;
  double time;
  std::string solvent;
  std::optional<double> yield;

  bool operator==(const KnownRow&) const = default;
};

const std::vector<std::string> kKnownColumns = {"temperature", "reaction time", "solvent", "yield"};

class RandomTableForm {
 public:
  explicit RandomTableForm(int seed) : engine_(seed) {
    shuffle(rows);
    const bool has_percentages = one_in(3);
    add_column(spelled(0, "°C"), [](const KnownRow& row) { return WrittenCell{.number = row.temperature}; });
    add_column(spelled(1, "h"), [](const KnownRow& row) { return WrittenCell{.number = row.time}; });
    add_column(spelled(2, "dry"), [](const KnownRow& row) { return WrittenCell{row.solvent}; });
    add_column(spelled(3, "%"), [&](const KnownRow& row) {
      return WrittenCell{"", row.yield, has_percentages};
    });
    if (one_in(2))
      add_column("Impurity (area %)", [&](const KnownRow&) { return WrittenCell{.number = engine_() % 20}; });
    for (const char* name : {"note", "done by"}) {
      if (one_in(3)) continue;
      add_column(name, [&](const KnownRow&) {
        return WrittenCell{
            any({"", "", "cloudy", "\"", "\"", "5\" tube", "tube 5\"", "\"old\" stock", "\"wet",
                 "dark, then clear; 2 layers", "first line\nsecond, longer line", "#3"})};
      });
    }
    shuffle(columns_);
    has_title_ = one_in(3);
  }

  std::string workbook() const {
    std::vector<std::vector<WrittenCell>> cells(rows.size() + 1);
    std::vector<std::string> top;
    for (const auto& column : columns_) {
      for (std::size_t row = 0; row < cells.size(); ++row) cells[row].push_back(column[row]);
      top.push_back(!has_title_ ? column[0].text : top.empty() ? "Plate 3" : "");
    }
    if (!has_title_) cells.erase(cells.begin());
    return workbook_bytes("Sheet1", top, cells);
  }

  std::string text() {
    const std::string delimiter = any({",", ",", ";", "\t", "|", ", "});
    const bool has_decimal_commas = one_in(3);
    const bool quotes_all = one_in(5);
    const bool is_ragged = one_in(4);
    // Whoever types a table quotes only what holds a delimiter or a line break.
    const std::string must_quote = delimiter.substr(0, 1) + (one_in(2) ? "\n" : "\n\"");
    std::string text = has_title_ ? "Yield by temperature, plate 3\n\n" : "";
    for (std::size_t row = 0; row <= rows.size(); ++row) {
      std::string line;
      for (const auto& column : columns_) {
        const WrittenCell& cell = column[row];
        std::string written =
            cell.number ? format_number(*cell.number) + (cell.is_percent ? "%" : "") : cell.text;
        if (cell.number && has_decimal_commas) std::ranges::replace(written, '.', ',');
        const bool is_quoted = quotes_all || written.find_first_of(must_quote) != std::string::npos;
        line += (is_quoted ? in_quotes(written) : written) + delimiter;
      }
      do line.resize(line.size() - delimiter.size());
      while (is_ragged && line.ends_with(delimiter));
      text += line + any({"\n", "\n", "\n", "\n", "\n\n", "\n# checked\n"});
    }
    return encode_text(text, {any({"UTF-8", "UTF-16LE", "WINDOWS-1252"}), one_in(2), any({"\n", "\r\n"})});
  }

  std::vector<KnownRow> rows = {{40, 0.5, "water", 12},     {-5.5, 1.125, "ethyl acetate", 35.5},
                                {80, 4, "1,4-dioxane", 99}, {100, 1250, "water", std::nullopt},
                                {70, 3, "DMSO", 7},         {55, 2.25, "DMSO", 0.25}};

 private:
  bool one_in(unsigned count) { return engine_() % count == 0; }
  std::string any(const std::vector<std::string>& choices) { return choices[engine_() % choices.size()]; }

  template <class Items>
  void shuffle(Items& items) {
    for (std::size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[engine_() % i]);
  }

  static std::string in_quotes(const std::string& cell) {
    std::string quoted = "\"";
    for (const char letter : cell) quoted.append(letter == '"' ? 2 : 1, letter);
    return quoted + '"';
  }

  std::string spelled(std::size_t column, const std::string& unit) {
    std::string name = kKnownColumns[column];
    if (one_in(2)) name[0] += 'A' - 'a';
    if (one_in(3)) std::ranges::replace(name, ' ', '_');
    return name + any({"", "", " (" + unit + ")", " [" + unit + "]", "(" + unit + ")"});
  }

  template <class CellOf>
  void add_column(const std::string& name, const CellOf& cell_of) {
    columns_.push_back({{name}});
    for (const KnownRow& row : rows) columns_.back().push_back(cell_of(row));
  }

  std::mt19937_64 engine_;
  std::vector<std::vector<WrittenCell>> columns_;
  bool has_title_ = false;
};

std::vector<KnownRow> known_rows_in(const std::string& bytes) {
  const Table table = parse_table(bytes, "f", {.expected_columns = kKnownColumns});
  std::vector<KnownRow> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto column = [&](std::size_t i) { return table.column(kKnownColumns[i]); };
    rows.push_back({table.number(row, column(0)), table.number(row, column(1)),
                    std::string(table.text(row, column(2))), std::nullopt});
    if (!table.text(row, column(3)).empty()) rows.back().yield = table.number(row, column(3));
  }
  return rows;
}

TEST_CASE("table forms: text gives the same rows, or an error where a quotation mark is astray") {
  constexpr int kForms = 3000;
  int read = 0;
  for (int seed = 0; seed < kForms; ++seed) {
    RandomTableForm form(seed);
    const std::string bytes = form.text();
    const std::string text = decode_text(bytes, "f");
    CAPTURE(text);
    try {
      CHECK(known_rows_in(bytes) == form.rows);
      ++read;
    } catch (const InputError& error) {
      const std::string message = error.what();
      CAPTURE(message);
      CHECK(message.starts_with("f, row "));
      const bool is_typed =
          text.find("\"\"\"") == std::string::npos && text.find("5\"\"") == std::string::npos;
      CHECK(is_typed);
    }
  }
  // Far more of these have stray quotation marks than real files do.
  CHECK(read > 0.75 * kForms);
}

TEST_CASE("table forms: a workbook gives the same rows") {
  for (int seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    const RandomTableForm form(seed);
    CHECK(known_rows_in(form.workbook()) == form.rows);
  }
}

}  // namespace
}  // namespace sober
