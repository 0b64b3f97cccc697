#include "sober/tables/workbook/workbook.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <optional>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/workbook/xml_reader.hpp"

namespace sober {
namespace {

constexpr std::string_view kZipSignature = "PK\x03\x04";
constexpr std::string_view kCompoundFileSignature = "\xD0\xCF\x11\xE0";
constexpr std::size_t kMostWorkbookSheets = 1000;

struct PartLink {
  /// The last word of its type, such as "worksheet".
  std::string type;
  std::string part;
};

[[noreturn]] void refuse_workbook_kind(const std::string& source, std::string_view kind) {
  throw InputError(
      fmt::format("{}: this is {}, which cannot be read; save the sheet as CSV or .xlsx", source, kind));
}

std::string_view zipped_workbook(std::string_view bytes, const std::string& source) {
  if (bytes.starts_with(kCompoundFileSignature))
    refuse_workbook_kind(source, "an old .xls workbook, or one with a password");
  return bytes;
}

/// The parts that `part` refers to, by id. The empty name stands for the archive itself.
std::map<std::string, PartLink> links_of_part(ZipArchive& archive, const std::filesystem::path& part,
                                              const std::string& source) {
  std::map<std::string, PartLink> links;
  const std::string list = part.parent_path() / "_rels" / (part.filename().string() + ".rels");
  if (!archive.contains(list)) return links;
  const auto open = [&](const XmlTag& tag) {
    if (tag.name != "Relationship") return;
    const std::string_view type = tag.attribute("Type");
    links[std::string(tag.attribute("Id"))] = {
        std::string(type.substr(type.rfind('/') + 1)),
        (part.parent_path() / tag.attribute("Target")).lexically_normal().relative_path()};
  };
  read_xml(archive.read(list), source, {.open = open});
  return links;
}

bool is_beside_the_cells(const std::string& part) {
  return part.find("omments") != std::string::npos || part.find("drawings/") != std::string::npos;
}

}  // namespace

bool starts_as_workbook(std::string_view bytes) {
  return bytes.starts_with(kZipSignature) || bytes.starts_with(kCompoundFileSignature);
}

Workbook::Workbook(std::string_view bytes, std::string source)
    : source_(std::move(source)), archive_(zipped_workbook(bytes, source_), source_, kMaxWorkbookBytes) {
  if (archive_.contains("content.xml")) refuse_workbook_kind(source_, "an OpenDocument file (.ods)");
  for (const auto& [id, link] : links_of_part(archive_, "", source_)) {
    if (link.type != "officeDocument") continue;
    if (link.part.ends_with(".bin")) refuse_workbook_kind(source_, "a binary workbook (.xlsb)");
    read_contents(link.part);
    break;
  }
  if (tabs_.empty()) refuse_workbook_kind(source_, "a zip archive or a document without sheets");
  has_extras_ = tabs_.size() > 1 || std::ranges::any_of(archive_.names(), is_beside_the_cells);
}

void Workbook::read_contents(const std::string& part) {
  const auto links = links_of_part(archive_, part, source_);
  const auto open = [&](const XmlTag& tag) {
    if (tag.name == "workbookPr" && tag.is_set("date1904")) context_.dates_from_1904 = true;
    if (tag.name == "calcPr") context_.awaits_calculation = tag.is_set("fullCalcOnLoad");
    if (tag.name != "sheet" || tag.parent != "sheets") return;
    const std::string_view name = tag.attribute("name");
    const auto link = links.find(std::string(tag.attribute("id")));
    if (link == links.end()) {
      throw InputError(
          fmt::format("{}: the workbook is damaged: its sheet {} is missing", source_, quoted_excerpt(name)));
    }
    if (tabs_.size() == kMostWorkbookSheets)
      throw InputError(fmt::format("{}: it has more than the limit of {} sheets", source_, tabs_.size()));
    const std::string_view state = tag.attribute("state");
    if (link->second.type == "worksheet")
      tabs_.push_back({std::string(name), link->second.part, !state.empty() && state != "visible"});
  };
  read_xml(archive_.read(part), source_, {.open = open});
  for (const auto& [id, link] : links) {
    // Some writers list the shared strings though they have none; a cell that needs one then says so.
    if (link.type == "sharedStrings" && archive_.contains(link.part))
      context_.strings = read_shared_strings(archive_.read(link.part), source_);
    if (link.type == "styles") context_.formats = read_cell_formats(archive_.read(link.part), source_);
  }
}

std::vector<std::string> Workbook::sheet_names() const {
  std::vector<std::string> names;
  names.reserve(tabs_.size());
  for (const Tab& tab : tabs_) names.push_back(tab.name);
  return names;
}

Sheet Workbook::read(const Tab& tab) {
  const std::string source = tabs_.size() == 1 ? source_ : source_ + ", sheet " + quoted_excerpt(tab.name);
  Sheet sheet = read_sheet(archive_.read(tab.part), source, context_);
  sheet.has_extras = sheet.has_extras || has_extras_;
  return sheet;
}

Sheet Workbook::named_sheet(const std::string& name) {
  auto tab = std::ranges::find(tabs_, name, &Tab::name);
  if (tab == tabs_.end())
    tab = std::ranges::find(tabs_, folded_name(name), [](const Tab& t) { return folded_name(t.name); });
  if (tab != tabs_.end()) return read(*tab);
  throw InputError(fmt::format("{}: there is no sheet {}; it has {}", source_, quoted_excerpt(name),
                               quoted_list(sheet_names())));
}

Sheet Workbook::choose_sheet(const TableOptions& options) {
  if (!options.sheet.empty()) return named_sheet(options.sheet);
  std::optional<Sheet> best;
  std::size_t most_columns = 0;
  std::vector<std::string> filled;
  std::vector<std::string> fitting;
  for (const Tab& tab : tabs_) {
    if (tab.is_hidden) continue;
    Sheet sheet = read(tab);
    if (sheet.rows() == 0) continue;
    filled.push_back(tab.name);
    const std::size_t columns = sheet_layout(sheet, options).named_columns;
    if (!best || columns > most_columns) {
      best = std::move(sheet);
      most_columns = columns;
      fitting.clear();
    }
    if (columns == most_columns) fitting.push_back(tab.name);
  }
  if (!best) {
    // Taking it for a table without rows would pass over what a hidden sheet holds.
    const auto hidden = std::ranges::find(tabs_, true, &Tab::is_hidden);
    if (hidden == tabs_.end()) return read(tabs_.front());
    throw InputError(fmt::format(
        "{}: its visible sheets are empty; name a hidden one, such as {}, with --sheet or problem.sheet",
        source_, quoted_excerpt(hidden->name)));
  }
  if (fitting.size() > 1) {
    const bool none_fits = most_columns == 0 && !options.expected_columns.empty();
    throw InputError(fmt::format(
        "{}: {}: {}. Choose one with --sheet (problem.sheet for a pool or a spectrum), or save it as a file "
        "of its own",
        source_,
        none_fits
            ? "no sheet has a column " + quoted_excerpt(options.expected_columns[0]) + ". The sheets are"
            : "several sheets fit",
        quoted_list(fitting)));
  }
  std::erase(filled, fitting.front());
  best->other_names = std::move(filled);
  return std::move(*best);
}

}  // namespace sober
