#include "sober/tables/pool_ids.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <unordered_map>

#include "sober/tables/cell_text.hpp"
#include "sober/tables/printable.hpp"

namespace sober {
namespace {

// The last word of a column's name, from the plainest to the least so.
constexpr std::array<std::string_view, 12> kIdWords = {"id",   "identifier", "idnumber", "cid",
                                                       "code", "cas",        "no",       "number",
                                                       "name", "title",      "compound", "molecule"};

/// Its place in kIdWords, or their number.
std::size_t id_name_rank(std::string_view name) {
  if (name.ends_with("ID") || name.ends_with("Id")) return 0;
  std::string word = column_key(name);
  if (word.ends_with('.')) word.pop_back();
  word.erase(0, word.find_last_of(" -.") + 1);
  return static_cast<std::size_t>(std::ranges::find(kIdWords, word) - kIdWords.begin());
}

std::string exact_id(std::string_view id) {
  return std::string(id);
}

}  // namespace

std::string loose_id(std::string_view id) {
  std::string key = folded_name(printable(id));
  if (!key.empty() && key.find_first_not_of("0123456789") == std::string::npos)
    key.erase(0, std::min(key.find_first_not_of('0'), key.size() - 1));
  return key;
}

bool is_id_name(std::string_view name) {
  return id_name_rank(name) < kIdWords.size();
}

std::optional<std::size_t> evident_id_column(const Table& table, const std::vector<std::size_t>& columns) {
  const auto best = std::ranges::min_element(
      columns, {}, [&](std::size_t column) { return id_name_rank(table.names()[column]); });
  if (best == columns.end() || !is_id_name(table.names()[*best])) return std::nullopt;
  return *best;
}

std::optional<std::size_t> pool_id_column(const Table& table, const std::string& id,
                                          const std::vector<std::size_t>& unused) {
  if (!table.has_header() && !unused.empty()) return unused[0];
  return id.empty() ? evident_id_column(table, unused) : table.column(id);
}

std::vector<Indices> find_pool_ids(const Table& table, std::size_t column, const Pool& pool) {
  std::vector<Indices> found(table.rows());
  for (const auto key_of : {exact_id, loose_id}) {
    std::unordered_map<std::string, Indices> wanted;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (found[row].empty() && !table.text(row, column).empty()) wanted[key_of(table.text(row, column))];
    }
    if (wanted.empty()) break;
    const auto offer = [&](const std::string& id, Index position) {
      if (const auto entry = wanted.find(key_of(id)); entry != wanted.end())
        entry->second.push_back(position);
    };
    for (Index i = 0; i < std::ssize(pool.names().ids); ++i) offer(pool.names().ids[i], i);
    for (const MergedRow& merged : pool.names().merged) offer(merged.id, merged.position);
    for (auto& [key, positions] : wanted) {
      std::ranges::sort(positions);
      positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
    }
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (found[row].empty() && !table.text(row, column).empty())
        found[row] = wanted.at(key_of(table.text(row, column)));
    }
  }
  return found;
}

}  // namespace sober
