#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sober/tables/table_layout.hpp"
#include "sober/tables/workbook/sheet_reader.hpp"
#include "sober/tables/workbook/zip_archive.hpp"

namespace sober {

/// Whether the bytes start as a workbook of any kind does, or another zip file.
bool starts_as_workbook(std::string_view bytes);

/// An .xlsx file in memory. Every error is an InputError that names the source.
class Workbook {
 public:
  /// `bytes` must outlive it. Throws for the other kinds of workbook.
  Workbook(std::string_view bytes, std::string source);

  /// Hidden ones too.
  [[nodiscard]] std::vector<std::string> sheet_names() const;
  /// The sheet that `options` names, or else the only visible one with most of the expected columns.
  [[nodiscard]] Sheet choose_sheet(const TableOptions& options);

 private:
  struct Tab {
    std::string name;
    std::string part;
    bool is_hidden = false;
  };

  void read_contents(const std::string& part);
  [[nodiscard]] Sheet read(const Tab& tab);
  [[nodiscard]] Sheet named_sheet(const std::string& name);

  std::string source_;
  ZipArchive archive_;
  std::vector<Tab> tabs_;
  SheetContext context_;
  bool has_extras_ = false;
};

}  // namespace sober
