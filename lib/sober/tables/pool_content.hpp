#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sober/space/pool.hpp"
#include "sober/tables/table.hpp"

namespace sober {

/// What the SMILES or the features of a table's rows say of their place in a pool.
class PoolContent {
 public:
  /// One for the SMILES, or for each column of features; absent where the table lacks it.
  using Columns = std::vector<std::optional<std::size_t>>;

  /// The table and the pool must outlive it.
  static std::unique_ptr<PoolContent> of(const Table& table, const Pool& pool, const Columns& columns);
  virtual ~PoolContent() = default;

  /// The row's candidate, or its position past them in `wider_pool`. None if its content is absent, or is
  /// faulty.
  [[nodiscard]] std::optional<Index> position(std::size_t row) const { return positions_[row]; }
  /// Why content that is there cannot be used, as a whole message; else empty.
  [[nodiscard]] std::string fault(std::size_t row) const;
  /// Whether the row's candidate was found in another spelling, or with more digits.
  [[nodiscard]] bool is_inexact(std::size_t row) const { return is_inexact_[row]; }

  /// The column that shows the row not to be that candidate, if any.
  [[nodiscard]] virtual std::optional<std::size_t> differing_column(std::size_t row,
                                                                    Index candidate) const = 0;
  /// The pool and the rows outside it.
  [[nodiscard]] virtual Pool wider_pool() const = 0;

 protected:
  explicit PoolContent(std::size_t rows) : positions_(rows), is_inexact_(rows) {}

  void place(std::size_t row, Index position, bool is_inexact);
  void add_fault(std::size_t row, const std::string& message) { faults_.emplace(row, message); }

 private:
  std::vector<std::optional<Index>> positions_;
  std::vector<bool> is_inexact_;
  std::map<std::size_t, std::string> faults_;
};

}  // namespace sober
