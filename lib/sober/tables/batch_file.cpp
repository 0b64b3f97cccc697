#include "sober/tables/batch_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <system_error>

#include "sober/core/error.hpp"
#include "sober/core/files/durable_file.hpp"
#include "sober/tables/batch_table.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/printable.hpp"
#include "sober/tables/workbook/workbook.hpp"

namespace sober {
namespace {

// A value that went through a spreadsheet may have lost its last digits.
bool agree_but_for_rounding(double a, double b) {
  return a == b || std::abs(a - b) <= 1e-6 * std::min(std::abs(a), std::abs(b));
}

bool holds_result(const Results& results, const Results& plate, Index row) {
  for (Index other = results.points.cols() - 1; other >= 0; --other) {
    bool same =
        results.statuses[other] == plate.statuses[row] &&
        (std::isnan(plate.values[row]) || agree_but_for_rounding(results.values[other], plate.values[row]));
    for (Index k = 0; same && k < plate.outputs.rows(); ++k) {
      same = std::isnan(plate.outputs(k, row)) ||
             agree_but_for_rounding(results.outputs(k, other), plate.outputs(k, row));
    }
    for (Index i = 0; same && i < plate.points.rows(); ++i)
      same = agree_but_for_rounding(results.points(i, other), plate.points(i, row));
    if (same) return true;
  }
  return false;
}

/// The sheets of a workbook; for any other file, one empty name.
std::vector<std::string> sheets_to_check(const std::filesystem::path& file) {
  try {
    const std::string bytes = read_file_bytes(file).bytes;
    if (starts_as_workbook(bytes)) return Workbook(bytes, file.string()).sheet_names();
  } catch (const InputError&) {
    // Reading it as a table fails likewise, and it is then kept as any unknown file is.
  }
  return {""};
}

/// Wells that were moved about are the user's own work.
std::size_t count_added_columns(const Table& table, const AddedColumns& added) {
  std::size_t count = 0;
  for (const WrittenColumn& own : added.forecast) count += column_for_added(table, own.name) ? 1 : 0;
  for (const WrittenColumn& own : added.wells) {
    const auto column = column_for_added(table, own.name);
    bool is_same = column && table.rows() <= own.cells.size();
    for (std::size_t row = 0; is_same && row < table.rows(); ++row) {
      const WrittenCell& cell = own.cells[row];
      is_same = table.shown_text(row, column.value_or(0)) ==
                (cell.number ? format_number(*cell.number) : cell.text);
    }
    count += is_same ? 1 : 0;
  }
  return count;
}

/// Whether the sheet is a batch of this problem and nothing more. Throws if it has unrecorded results.
bool is_spent_sheet(const std::filesystem::path& file, const std::string& sheet, const Problem& problem,
                    const Results& results, const AddedColumns& added) {
  std::optional<Table> table;
  Results plate;
  try {
    table = read_results_table(file, problem, sheet);
    plate = read_results(*table, problem);
  } catch (const InputError&) {
    return false;
  }
  for (Index row = 0; row < plate.points.cols(); ++row) {
    if (plate.statuses[row] == Results::Status::pending || holds_result(results, plate, row)) continue;
    throw InputError(table->place(row) +
                     " holds a result that is not among those given by --results, and --out "
                     "would overwrite it. Add the file's rows to the results, or choose another name.");
  }
  // A title, a comment or a further column is the user's own work.
  return table->rows() > 0 && !table->has_extras() &&
         table->columns() == result_columns(problem).size() + count_added_columns(*table, added);
}

bool is_spent_batch(const std::filesystem::path& file, const Problem& problem, const Results& results,
                    const AddedColumns& added) {
  bool is_spent = true;
  for (const std::string& sheet : sheets_to_check(file))
    is_spent = is_spent_sheet(file, sheet, problem, results, added) && is_spent;
  return is_spent;
}

bool holds_same_bytes(const std::filesystem::path& file, const std::string& text) {
  std::error_code error;
  if (std::filesystem::file_size(file, error) != text.size()) return false;
  std::string bytes(text.size(), '\0');
  return std::ifstream(file, std::ios::binary).read(bytes.data(), std::ssize(bytes)) && bytes == text;
}

std::filesystem::path copy_to_backup(const std::filesystem::path& file) {
  for (int number = 1;; ++number) {
    std::filesystem::path backup = fmt::format("{}.{}.bak", file.string(), number);
    std::error_code error;
    if (std::filesystem::exists(std::filesystem::symlink_status(backup, error))) continue;
    if (std::filesystem::copy_file(file, backup, error)) return backup;
    throw RunError("cannot keep a copy of " + file.string() + ": " + error.message() + ". It is unchanged.");
  }
}

}  // namespace

BatchFile::BatchFile(const std::filesystem::path& file, const std::vector<std::filesystem::path>& inputs,
                     const Problem& problem, const Results& results, const AddedColumns& added)
    : BatchFile(file, inputs) {
  needs_backup_ = needs_backup_ && !is_spent_batch(file, problem, results, added);
}

BatchFile::BatchFile(const std::filesystem::path& file, const std::vector<std::filesystem::path>& inputs)
    : file_(file) {
  namespace fs = std::filesystem;
  std::error_code error;
  for (const fs::path& input : inputs) {
    if (fs::equivalent(file, input, error)) {
      throw InputError("--out is the same file as " + input.string() +
                       ", which is an input and is never changed. Choose another name.");
    }
  }
  if (fs::is_directory(file, error))
    throw InputError("--out must name a file, but " + file.string() + " is a folder");
  if (file.has_parent_path() && !fs::is_directory(file.parent_path(), error)) {
    throw InputError("--out is in the folder " + file.parent_path().string() + ", which does not exist");
  }
  if (!fs::exists(file, error)) return;
  // /dev/stdout may lead to a regular file, which the shell holds open.
  is_stream_ = !fs::is_regular_file(file, error) || file == "/dev/stdout";
  if (is_stream_) return;
  needs_backup_ = fs::file_size(file, error) > 0;
  if (fs::is_symlink(file, error)) file_ = fs::canonical(file);
}

std::optional<std::filesystem::path> BatchFile::write(const std::string& text) const {
  std::optional<std::filesystem::path> backup;
  if (needs_backup_ && !holds_same_bytes(file_, text)) backup = copy_to_backup(file_);
  if (!is_stream_) {
    replace_file(file_, {text});
  } else if (!(std::ofstream(file_, std::ios::app | std::ios::binary)
               << printable_unless_binary(text) << std::flush)) {
    throw RunError("cannot write " + file_.string());
  }
  return backup;
}

}  // namespace sober
