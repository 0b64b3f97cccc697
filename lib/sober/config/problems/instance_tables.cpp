#include "sober/config/problems/instance_tables.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstdlib>
#include <string>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/table.hpp"

namespace sober {
namespace {

constexpr std::size_t kMaxPestFields = 100'000;
constexpr std::size_t kMaxCouplings = 1000;
constexpr double kLargestSpin = 999;
constexpr double kLargestCoupling = 1e6;

Table read_instance_table(const std::filesystem::path& path, const TableOptions& options,
                          std::size_t max_rows) {
  Table table = read_table(path, options);
  if (table.rows() == 0 || table.rows() > max_rows) {
    throw InputError(fmt::format("{}: it has {} rows of data, but needs from 1 to {}", table.source(),
                                 table.rows(), max_rows));
  }
  return table;
}

double bounded_cell(const Table& table, std::size_t row, std::size_t column, double lowest, double highest) {
  const double value = table.number(row, column);
  if (value >= lowest && value <= highest) return value;
  table.refuse(
      row, column,
      format_number(value) + " is outside [" + format_number(lowest) + ", " + format_number(highest) + "]");
}

Index spin_cell(const Table& table, std::size_t row, std::size_t column) {
  const double spin = bounded_cell(table, row, column, 0, kLargestSpin);
  if (spin != std::round(spin)) table.refuse(row, column, format_number(spin) + " is not a whole number");
  return static_cast<Index>(spin);
}

}  // namespace

std::vector<PestField> read_pest_fields(const std::filesystem::path& path) {
  const Table table = read_instance_table(path, {.expected_columns = {"initial", "spread"}}, kMaxPestFields);
  std::vector<PestField> fields(table.rows());
  const auto read_shares = [&](const std::string& name, auto member) {
    const std::size_t column = table.column(name);
    for (std::size_t row = 0; row < table.rows(); ++row)
      *member(fields[row]) = bounded_cell(table, row, column, 0, 1);
  };
  read_shares("initial", [](PestField& field) { return &field.initial; });
  read_shares("spread", [](PestField& field) { return &field.spread; });
  for (int pesticide = 0; pesticide < kPesticides; ++pesticide) {
    for (int uses = 0; uses < kPestStages; ++uses) {
      read_shares(fmt::format("control_{}_{}", pesticide + 1, uses),
                  [=](PestField& field) { return &field.control[pesticide][uses]; });
    }
  }
  return fields;
}

std::vector<Coupling> read_couplings(const std::filesystem::path& path) {
  const Table table =
      read_instance_table(path, {.expected_columns = {"spin_a", "spin_b", "coupling"}}, kMaxCouplings);
  const std::size_t first = table.column("spin_a");
  const std::size_t second = table.column("spin_b");
  const std::size_t strength = table.column("coupling");
  std::vector<Coupling> couplings;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const Coupling coupling{spin_cell(table, row, first), spin_cell(table, row, second),
                            bounded_cell(table, row, strength, -kLargestCoupling, kLargestCoupling)};
    const Index distance = std::abs(coupling.first - coupling.second);
    if (distance == 0 || distance > kMaxCouplingReach) {
      table.refuse(row, second,
                   "the numbers of coupled spins must differ by 1 to " + std::to_string(kMaxCouplingReach));
    }
    couplings.push_back(coupling);
  }
  return couplings;
}

}  // namespace sober
