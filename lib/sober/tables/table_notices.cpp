#include "sober/tables/table_notices.hpp"

#include <fmt/format.h>

namespace sober {
namespace {

constexpr std::size_t kMostNoticedItems = 8;

std::string table_notice_text(TableNotices::Topic topic, const std::string& items, bool several) {
  using enum TableNotices::Topic;
  const std::string rows = (several ? "rows " : "row ") + items;
  switch (topic) {
    case sheets:
      return "this is the sheet that fits best. Not read: " + items;
    case title:
      return "skipped as a title above the table: " + rows;
    case comments:
      return "skipped as a comment or a heading: " + rows;
    case units:
      return "skipped as the columns' units, which are not converted: " + rows;
    case totals:
      return "skipped as the sums or means of the rows above: " + rows;
    case dittos:
      return "a lone \" is read as a ditto mark, which quotes nothing, in " + rows;
    case long_cells:
      return "a quoted cell takes in lines that look like rows, in " + rows;
    case hidden:
      return "hidden, and read all the same: " + rows;
    case merged:
      return "a merged cell's value is repeated in " + rows;
    case names:
      return (several ? "read the columns " : "read the column ") + items;
    case percentages:
      return "percentages are read as they are shown, so 12% is 12, in " + items;
  }
  return {};
}

}  // namespace

void TableNotices::add(const std::string& source, Topic topic, const std::string& item) {
  const auto [place, is_new] = entries_.try_emplace(topic, Entry{sentences_.size()});
  if (is_new) sentences_.emplace_back();
  Entry& entry = place->second;
  if (++entry.count <= kMostNoticedItems) entry.first_items += is_new ? item : ", " + item;
  std::string items = entry.first_items;
  if (entry.count > kMostNoticedItems) items += fmt::format(" and {} more", entry.count - kMostNoticedItems);
  sentences_[entry.sentence] = fmt::format("{}: {}.", source, table_notice_text(topic, items, !is_new));
}

}  // namespace sober
