#include "sober/tables/pool_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <string_view>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/pool_content.hpp"
#include "sober/tables/pool_ids.hpp"
#include "sober/tables/stored_rows.hpp"

namespace sober {
namespace {

// One `row` that names another candidate is a slip. This many, if they are half of all, are another
// numbering.
constexpr Index kFewestForeignNumbers = 2;
// A plate of 1,536 wells has the most.
constexpr double kMostPlateRows = 32;

class PoolRowMatcher {
 public:
  PoolRowMatcher(const Table& table, const Pool& pool) : table_(table), pool_(pool), ids_(table.rows()) {
    find_columns();
    content_ = PoolContent::of(table, pool, content_columns_);
    if (id_column_) ids_ = find_pool_ids(table, *id_column_, pool);
    if (!pool.names().shows_ids && !pool.names().ids.empty()) find_evident_ids();
    if (row_column_ && is_foreign_numbering()) {
      if (!id_column_ && !has_content()) {
        throw InputError(fmt::format("{}: its column 'row' is evidently a plate's, not the pool's. {}",
                                     table.source(),
                                     id_advice().value_or("Add a column for " + content_name())));
      }
      notices_.push_back(fmt::format(
          "{}: its column 'row' does not hold the pool's row numbers, so it is not used.", table.source()));
      row_column_.reset();
    }
    if (!row_column_ && !id_column_ && !has_content()) refuse_columns();
  }

  [[nodiscard]] PoolMatch match() const {
    PoolMatch found{.notices = notices_, .has_content = has_content()};
    if (id_column_) found.id_column = table_.names()[*id_column_];
    std::vector<std::size_t> inexact;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      try {
        found.positions.push_back(position_of(row));
        if (content_->is_inexact(row) && !numbered(row) && ids_[row].empty()) inexact.push_back(row);
      } catch (const InputError& error) {
        found.positions.push_back(-1);
        if (found.fault.empty()) found.fault = error.what();
      }
    }
    if (!inexact.empty() && found.fault.empty()) {
      found.notices.push_back(fmt::format(
          "{}: it is taken as the pool's row {}, which {}.{}", table_.place(inexact[0]),
          pool_.row(found.positions[inexact[0]]),
          pool_.molecules() != nullptr ? "is the same structure in another spelling"
                                       : "has the same features but for rounding",
          inexact.size() > 1 ? fmt::format(" {} rows are matched in this way.", inexact.size()) : ""));
    }
    if (std::ranges::any_of(found.positions, [&](Index position) { return position >= pool_.size(); }))
      found.wider_pool = content_->wider_pool();
    return found;
  }

 private:
  void find_columns() {
    const std::vector<std::string> names = pool_.column_names();
    const bool by_place = is_matched_by_place(table_, pool_);
    const auto find = [&](std::size_t i) {
      return by_place ? std::optional(i) : table_.find_column(names[i]);
    };
    std::size_t next = 0;
    row_column_ = find(next++);
    if (pool_.names().shows_ids) id_column_ = find(next++);
    for (; next < names.size(); ++next) {
      content_columns_.push_back(find(next));
      if (!content_columns_.back()) missing_names_.push_back(names[next]);
    }
  }

  [[nodiscard]] bool has_content() const { return missing_names_.empty(); }

  [[nodiscard]] std::string content_name() const {
    return pool_.molecules() != nullptr ? "the SMILES" : "each feature";
  }

  [[nodiscard]] bool is_content_column(std::size_t column) const {
    return std::ranges::count(content_columns_, std::optional(column)) > 0;
  }

  [[nodiscard]] bool holds_words(std::size_t column) const {
    Index lead = 0;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (const std::string_view cell = table_.shown_text(row, column); !cell.empty())
        lead += looks_like_amount(cell) ? -1 : 1;
    }
    return lead > 0;
  }

  /// Results often have an `id` of their own, which counts the experiments. So numbers are taken for the
  /// pool's ids only under the same name, and only where nothing else says what a row is, or that agrees.
  void find_evident_ids() {
    for (std::size_t column = 0; column < table_.columns() && !id_column_; ++column) {
      const std::string& name = table_.names()[column];
      const bool is_namesake = column_key(name) == column_key(pool_.names().id_column);
      if (is_content_column(column) || !(is_namesake || (is_id_name(name) && holds_words(column)))) continue;
      const bool stands_alone = !has_content() && (!row_column_ || is_plate_row());
      if (!has_content() && !stands_alone && !holds_words(column)) continue;
      std::vector<Indices> ids = find_pool_ids(table_, column, pool_);
      bool is_found = false;
      bool is_contradicted = false;
      for (std::size_t row = 0; row < table_.rows(); ++row) {
        const auto agrees = [&](Index candidate) { return !content_->differing_column(row, candidate); };
        is_found = is_found || !ids[row].empty();
        is_contradicted = is_contradicted || (!ids[row].empty() && std::ranges::none_of(ids[row], agrees));
      }
      if (!is_found || is_contradicted) continue;
      id_column_ = column;
      ids_ = std::move(ids);
    }
  }

  /// Letters, or small numbers beside a plate's other coordinate.
  [[nodiscard]] bool is_plate_row() const {
    if (!row_column_) return false;
    if (holds_words(*row_column_)) return true;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (parse_number(table_.text(row, *row_column_)).value_or(0) > kMostPlateRows) return false;
    }
    for (std::size_t column = 0; column < table_.columns(); ++column) {
      const std::string key = column_key(table_.names()[column]);
      if ((key == "col" || key == "column") && !is_content_column(column) && !holds_words(column))
        return true;
    }
    return false;
  }

  /// As on a plate, or after the pool's file was sorted.
  [[nodiscard]] bool is_foreign_numbering() const {
    if (is_plate_row()) return true;
    Index agreeing = 0;
    Index foreign = 0;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const std::optional<Index> own = content_->position(row);
      if (row_cell(row).empty() || (!own && ids_[row].empty())) continue;
      const std::optional<Index> candidate = numbered(row);
      if (candidate && !differing_column(row, *candidate)) {
        ++agreeing;
      } else if (!ids_[row].empty() || own < pool_.size() || pool_.molecules() != nullptr) {
        ++foreign;  // Features that no candidate has may be what was measured, in place of what was asked
                    // for.
      }
    }
    return foreign >= kFewestForeignNumbers && foreign >= agreeing;
  }

  [[nodiscard]] std::optional<std::string> id_advice() const {
    const std::vector<std::string>& unused = pool_.names().unused_columns;
    std::optional<std::string> shared;
    for (const std::string& name : unused) {
      if (name.empty() || column_key(name) == "row" || !table_.find_column(name)) continue;
      if (!shared || (is_id_name(name) && !is_id_name(*shared))) shared = name;
    }
    if (!shared) return std::nullopt;
    return fmt::format(
        "To match its rows by the column {}, which the pool's file has too, set problem.id: {}",
        quoted_excerpt(*shared), *shared);
  }

  void refuse_columns() const {
    if (const auto advice = id_advice()) {
      throw InputError(fmt::format("{}: there is no column {}. {}", table_.source(),
                                   quoted_excerpt(missing_names_[0]), *advice));
    }
    static_cast<void>(table_.column(missing_names_[0]));  // It throws, and lists the columns that there are.
  }

  [[nodiscard]] std::string_view row_cell(std::size_t row) const {
    return row_column_ ? table_.text(row, *row_column_) : "";
  }

  [[nodiscard]] std::optional<Index> numbered(std::size_t row) const {
    if (!row_column_) return std::nullopt;
    const std::optional<double> number = table_.try_number(row, *row_column_);
    return number ? pool_.position_of_row(*number) : std::nullopt;
  }

  [[nodiscard]] std::optional<std::size_t> differing_column(std::size_t row, Index candidate) const {
    if (!ids_[row].empty() && std::ranges::count(ids_[row], candidate) == 0) return id_column_;
    return content_->differing_column(row, candidate);
  }

  [[nodiscard]] Index by_id(std::size_t row, std::size_t column) const {
    const Indices& named = ids_[row];
    const std::string id = quoted_excerpt(table_.text(row, column));
    if (const auto own = content_->position(row); own && std::ranges::count(named, *own) > 0) return *own;
    if (named.size() > 1) {
      table_.refuse(
          row, column,
          fmt::format("the pool's rows {} and {} differ, and both have the id {}. Give 'row' or {} too",
                      pool_.row(named[0]), pool_.row(named[1]), id, content_name()));
    }
    if (const auto other = content_->differing_column(row, named[0])) {
      table_.refuse(
          row, *other,
          fmt::format(
              "{} is not what the pool has for the id {}, in its row {}. Empty the cell that is wrong",
              quoted_excerpt(table_.text(row, *other)), id, pool_.row(named[0])));
    }
    return named[0];
  }

  [[nodiscard]] Index position_of(std::size_t row) const {
    if (const std::optional<Index> candidate = numbered(row)) {
      const auto column = differing_column(row, *candidate);
      if (!column) return *candidate;
      table_.refuse(
          row, *column,
          fmt::format("{} is not what the pool has in its row {}. If the pool's rows have been moved, "
                      "remove the column 'row' to match by content",
                      quoted_excerpt(table_.text(row, *column)), row_cell(row)));
    }
    if (id_column_ && !ids_[row].empty()) return by_id(row, *id_column_);
    if (const std::optional<Index> own = content_->position(row)) return *own;
    if (const std::string fault = content_->fault(row); !fault.empty()) throw InputError(fault);
    if (row_column_ && !row_cell(row).empty())
      table_.refuse(row, *row_column_,
                    "the pool has no usable row " + format_number(table_.number(row, *row_column_)));
    if (id_column_ && !table_.text(row, *id_column_).empty()) {
      table_.refuse(row, *id_column_,
                    fmt::format("no candidate has the id {}. If it lies outside the pool, give {} too",
                                quoted_excerpt(table_.text(row, *id_column_)), content_name()));
    }
    throw InputError(
        fmt::format("{}: it names no candidate. Give its 'row' or {}", table_.place(row), content_name()));
  }

  const Table& table_;
  const Pool& pool_;
  std::optional<std::size_t> row_column_;
  std::optional<std::size_t> id_column_;
  PoolContent::Columns content_columns_;
  /// Of the content's columns that the table lacks.
  std::vector<std::string> missing_names_;
  std::unique_ptr<PoolContent> content_;
  /// For each row, the candidates that have its id.
  std::vector<Indices> ids_;
  std::vector<std::string> notices_;
};

}  // namespace

bool is_matched_by_place(const Table& table, const Pool& pool) {
  const std::size_t names = pool.column_names().size();
  return !table.has_header() && table.columns() >= names && table.columns() <= names + 1;
}

PoolMatch match_pool_table(const Table& table, const Pool& pool) {
  return pool.store() != nullptr ? match_stored_rows(table, pool) : PoolRowMatcher(table, pool).match();
}

Indices match_pool_rows(const Table& table, const Pool& pool) {
  PoolMatch match = match_pool_table(table, pool);
  if (!match.fault.empty()) throw InputError(match.fault);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (match.positions[row] < pool.size()) continue;
    throw InputError(fmt::format("{}: no candidate of the pool has {}", table.place(row),
                                 pool.molecules() != nullptr ? "this structure" : "these features"));
  }
  return std::move(match.positions);
}

}  // namespace sober
