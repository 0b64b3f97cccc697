#include "sober/report/comparison_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <string_view>
#include <vector>

#include "sober/report/text_layout.hpp"
#include "sober/tables/csv_writer.hpp"

namespace sober {
namespace {

using TableLines = std::vector<std::vector<std::string>>;

constexpr const char* kComparisonKey =
    "Cells hold the mean, its standard error and, in brackets, the number of seeds. The best is in bold, and "
    "a "
    "dash means no run. The mean rank is over the number of problems in brackets.";

struct TableMarkup {
  std::string (*escape)(std::string_view);
  const char* plus_minus;
  const char* bold_start;
  const char* bold_end;
  const char* minus;
  const char* dash;
};

bool is_control_letter(char letter) {
  return static_cast<unsigned char>(letter) < ' ' || letter == '\x7f';
}

std::string escaped_for_markdown(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (std::string_view("\\`*_[]<>|&~$").find(letter) != std::string_view::npos) escaped += '\\';
    escaped += is_control_letter(letter) ? ' ' : letter;
  }
  return escaped;
}

std::string escaped_for_latex(std::string_view text) {
  constexpr std::string_view kNamed = "\\~^<>|";
  const std::vector<std::string> names = {"backslash", "asciitilde", "asciicircum", "less", "greater", "bar"};
  std::string escaped;
  for (const char letter : text) {
    if (const std::size_t named = kNamed.find(letter); named != std::string_view::npos) {
      escaped += "\\text" + names[named] + "{}";
    } else if (letter == '[' || letter == '*') {  // after a line break, either would be read as its argument
      escaped += {'{', letter, '}'};
    } else {
      if (std::string_view("#$%&_{}").find(letter) != std::string_view::npos) escaped += '\\';
      escaped += is_control_letter(letter) ? ' ' : letter;
    }
  }
  return escaped;
}

// The usual number of significant digits, or more where the column's means have that many in common.
int digits_for_column(const ComparisonTable& table, std::size_t column) {
  const int usual = table.measure == "overhead" ? 3 : 4;
  double low = kInfinity;
  double high = -kInfinity;
  for (const ComparisonRow& row : table.rows) {
    if (const auto& figure = row.cells[column].figure) {
      low = std::min(low, figure->mean);
      high = std::max(high, figure->mean);
    }
  }
  const double size = std::max(std::abs(low), std::abs(high));
  if (!(high - low > 1e-9 * size)) return usual;
  return std::max(usual, 2 + static_cast<int>(std::ceil(std::log10(size / (high - low)))));
}

std::string comparison_cell_text(const ComparisonCell& cell, int digits, bool best,
                                 const TableMarkup& markup) {
  const std::string unfinished = std::to_string(cell.unfinished) + " unfinished";
  if (!cell.figure) return cell.unfinished > 0 ? unfinished : markup.dash;
  const double mean = cell.figure->mean;
  std::string text = (mean < 0 ? markup.minus : "") + rounded_text(std::abs(mean), digits);
  if (best) text = markup.bold_start + text + markup.bold_end;
  if (const auto& error = cell.figure->standard_error)
    text += markup.plus_minus +
            rounded_text(*error > 1e-12 * std::abs(mean) ? *error : 0, *error < 99 ? 2 : digits);
  return fmt::format("{} ({}{})", text, cell.seeds, cell.unfinished > 0 ? ", " + unfinished : "");
}

std::string mean_rank_text(const ComparisonRow& row, const TableMarkup& markup) {
  if (!row.mean_rank) return markup.dash;
  return fmt::format("{:.2f} ({})", *row.mean_rank, row.ranked);
}

// The heading, then the rows.
TableLines comparison_lines(const Comparison& comparison, const ComparisonTable& table,
                            const TableMarkup& markup) {
  TableLines lines = {{"algorithm"}};
  for (const ComparisonRow& row : table.rows) lines.push_back({markup.escape(row.label)});
  for (std::size_t c = 0; c < comparison.problems.size(); ++c) {
    lines[0].push_back(markup.escape(comparison.problems[c] + " (" + table.metrics[c] + ")"));
    double first = kInfinity;
    for (const ComparisonRow& row : table.rows)
      first = std::min(first, row.cells[c].rank.value_or(kInfinity));
    const int digits = digits_for_column(table, c);
    for (std::size_t r = 0; r < table.rows.size(); ++r) {
      const ComparisonCell& cell = table.rows[r].cells[c];
      lines[r + 1].push_back(comparison_cell_text(cell, digits, cell.rank == first, markup));
    }
  }
  lines[0].emplace_back("mean rank");
  for (std::size_t r = 0; r < table.rows.size(); ++r)
    lines[r + 1].push_back(mean_rank_text(table.rows[r], markup));
  return lines;
}

std::string comparison_title(const ComparisonTable& table) {
  return table.measure == "quality" ? "Quality" : "Overhead";
}

void write_comparison_cell(CsvWriter& csv, const ComparisonRow& row, const ComparisonCell& cell) {
  const auto put = [&](std::optional<double> number) { number ? csv.number(*number) : csv.empty(); };
  put(cell.figure ? std::optional(cell.figure->mean) : std::nullopt);
  put(cell.figure ? cell.figure->standard_error : std::nullopt);
  csv.number(static_cast<double>(cell.seeds)).number(static_cast<double>(cell.unfinished));
  put(cell.rank);
  put(row.mean_rank);
  csv.end_row();
}

}  // namespace

std::string comparison_markdown(const Comparison& comparison) {
  const TableMarkup markup{escaped_for_markdown, " ± ", "**", "**", "-", "–"};
  std::string text;
  for (const ComparisonTable* table : {&comparison.quality, &comparison.overhead}) {
    TableLines lines = comparison_lines(comparison, *table, markup);
    lines.insert(lines.begin() + 1, std::vector<std::string>(lines[0].size(), "---"));
    for (auto& line : lines) {
      for (std::string& cell : line) cell.insert(0, "| ");
      line.emplace_back("|");
    }
    text += "## " + comparison_title(*table) + "\n\n" + aligned_columns(lines) + "\n";
  }
  text += std::string(kComparisonKey) + (comparison.notes.empty() ? "\n" : "\n\n");
  for (const std::string& note : comparison.notes) text += "- " + escaped_for_markdown(note) + "\n";
  return text;
}

std::string comparison_latex(const Comparison& comparison) {
  const TableMarkup markup{escaped_for_latex, " $\\pm$ ", "\\textbf{", "}", "$-$", "--"};
  std::string text;
  for (const ComparisonTable* table : {&comparison.quality, &comparison.overhead}) {
    const TableLines lines = comparison_lines(comparison, *table, markup);
    text += "% " + comparison_title(*table) + "\n\\begin{tabular}{l" + std::string(lines[0].size() - 1, 'r') +
            "}\n\\hline\n";
    for (std::size_t r = 0; r < lines.size(); ++r) {
      for (std::size_t c = 0; c < lines[r].size(); ++c) text += (c > 0 ? " & " : "") + lines[r][c];
      text += r == 0 ? " \\\\\n\\hline\n" : " \\\\\n";
    }
    text += "\\hline\n\\end{tabular}\n\n";
  }
  text += std::string(kComparisonKey) + "\n";
  for (const std::string& note : comparison.notes) text += "\n" + escaped_for_latex(note) + "\n";
  return text;
}

std::string comparison_csv(const Comparison& comparison) {
  std::ostringstream text;
  CsvWriter csv(text);
  csv.texts({"measure", "problem", "metric", "algorithm", "mean", "standard_error", "seeds", "unfinished",
             "rank", "mean_rank"})
      .end_row();
  for (const ComparisonTable* table : {&comparison.quality, &comparison.overhead}) {
    for (std::size_t c = 0; c < comparison.problems.size(); ++c) {
      for (const ComparisonRow& row : table->rows) {
        csv.texts({table->measure, comparison.problems[c], table->metrics[c], row.label});
        write_comparison_cell(csv, row, row.cells[c]);
      }
    }
  }
  return text.str();
}

}  // namespace sober
