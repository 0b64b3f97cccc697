#include "sober/tables/workbook/workbook_writer.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <xlsxwriter.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <system_error>

#include "sober/core/error.hpp"
#include "sober/core/files/text_file.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/workbook/cell_format.hpp"
#include "sober/tables/workbook/sheet.hpp"

namespace sober {
namespace {

// In characters. The narrowest shows nine digits of a number.
constexpr std::size_t kNarrowestSheetColumn = 12;
constexpr std::size_t kWidestSheetColumn = 60;
// 2000-01-01, in place of the time of writing: the same inputs give the same file.
constexpr time_t kWorkbookCreationTime = 946'684'800;

[[noreturn]] void fail_workbook(const std::string& cause) {
  throw RunError("cannot make the workbook: " + cause + ". Name a .csv file instead.");
}

void check_workbook_step(lxw_error status) {
  if (status != LXW_NO_ERROR) fail_workbook(lxw_strerror(status));
}

/// libxlsxwriter writes only to a named file.
class WorkbookDraft {
 public:
  WorkbookDraft() {
    std::error_code error;
    folder = std::filesystem::temp_directory_path(error);
    if (error) fail_workbook("there is no folder for temporary files (TMPDIR)");
    path = folder + "/sober-run-XXXXXX";
    const int file = mkstemp(path.data());
    if (file < 0) fail_workbook(folder + ": " + std::generic_category().message(errno));
    close(file);
  }
  WorkbookDraft(const WorkbookDraft&) = delete;
  WorkbookDraft& operator=(const WorkbookDraft&) = delete;
  ~WorkbookDraft() { unlink(path.c_str()); }

  std::string folder;
  std::string path;
};

void fill_worksheet(lxw_workbook* book, lxw_worksheet* sheet, const std::vector<std::string>& header,
                    const std::vector<std::vector<WrittenCell>>& rows) {
  lxw_format* bold = workbook_add_format(book);
  format_set_bold(bold);
  // The text format keeps 007 as it is even when its cell is edited.
  lxw_format* text = workbook_add_format(book);
  format_set_num_format(text, "@");
  lxw_format* percent = workbook_add_format(book);
  format_set_num_format(percent, "0.0#######%");
  worksheet_freeze_panes(sheet, 1, 0);

  const auto write_text = [&](lxw_row_t row, lxw_col_t column, const std::string& cell, lxw_format* format) {
    if (cell.empty()) return;
    check_workbook_step(worksheet_write_string(sheet, row, column, escaped_cell_text(cell).c_str(), format));
  };
  for (std::size_t i = 0; i < header.size(); ++i) {
    const auto column = static_cast<lxw_col_t>(i);
    write_text(0, column, header[i], bold);
    std::size_t width = header[i].size();
    lxw_row_t row = 0;
    for (const std::vector<WrittenCell>& cells : rows) {
      const WrittenCell& cell = cells[i];
      ++row;
      if (cell.number) {
        const double stored = cell.is_percent ? with_point_moved(*cell.number, -2) : *cell.number;
        check_workbook_step(
            worksheet_write_number(sheet, row, column, stored, cell.is_percent ? percent : nullptr));
      } else {
        write_text(row, column, cell.text, text);
        width = std::max(width, cell.text.size());
      }
    }
    width = std::clamp(width + 2, kNarrowestSheetColumn, kWidestSheetColumn);
    check_workbook_step(worksheet_set_column(sheet, column, column, static_cast<double>(width), nullptr));
  }
}

}  // namespace

bool survives_workbook(double number) {
  return parse_number(fmt::format("{:.16g}", number)) == number;
}

std::string workbook_bytes(const std::string& sheet_name, const std::vector<std::string>& header,
                           const std::vector<std::vector<WrittenCell>>& rows) {
  if (header.size() > kMaxSheetColumns || rows.size() >= kMaxSheetRows)
    fail_workbook(fmt::format("a sheet has at most {} rows and {} columns", kMaxSheetRows, kMaxSheetColumns));
  WorkbookDraft draft;
  lxw_workbook_options options{};
  options.tmpdir = draft.folder.data();
  std::unique_ptr<lxw_workbook, void (*)(lxw_workbook*)> book(workbook_new_opt(draft.path.c_str(), &options),
                                                              lxw_workbook_free);
  lxw_worksheet* sheet = book ? workbook_add_worksheet(book.get(), sheet_name.c_str()) : nullptr;
  if (sheet == nullptr) fail_workbook("its sheet cannot be made");
  lxw_doc_properties properties{};
  properties.created = kWorkbookCreationTime;
  check_workbook_step(workbook_set_properties(book.get(), &properties));
  fill_worksheet(book.get(), sheet, header, rows);
  check_workbook_step(workbook_close(book.release()));
  return read_file_bytes(draft.path).bytes;
}

}  // namespace sober
