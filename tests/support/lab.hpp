#pragma once

#include <doctest/doctest.h>

#include <functional>
#include <string>
#include <vector>

#include "sober/core/random.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/table.hpp"
#include "support/program.hpp"

namespace sober::test {

/// A folder in which the real program suggests from c.yaml and results.csv.
struct Lab : ScratchFolder {
  /// `keys` go under `problem`, beside the variables.
  Lab(const std::string& variables, int batch_size, const std::string& keys = "") {
    write("c.yaml", "problem: {name: custom, goal: maximize, objective: yield, " + keys + " variables: [" +
                        variables + "]}\nbatch_size: " + std::to_string(batch_size) + "\n");
  }

  static std::string range(const std::string& name, double low, double high, const std::string& keys = "") {
    return "{name: " + name + ", type: continuous, low: " + format_number(low) +
           ", high: " + format_number(high) + keys + "}, ";
  }

  /// A row for each column of `table`.
  void record(const std::string& header, const Matrix& table) const {
    std::string text = header + "\n";
    for (Index j = 0; j < table.cols(); ++j) {
      for (Index i = 0; i < table.rows(); ++i)
        text += format_number(table(i, j)) + (i + 1 < table.rows() ? "," : "\n");
    }
    write("results.csv", text);
  }

  ProgramResult run(std::vector<std::string> more = {}) const {
    more.insert(more.begin(), {"suggest", "c.yaml", "--results", "results.csv", "--threads", "1"});
    return run_program(*this, more);
  }
};

/// The points of a batch of numbers, as columns.
inline Matrix suggested_points(const ProgramResult& result) {
  REQUIRE_MESSAGE(result.status == 0, result.errors);
  const Table table(result.output, "the batch");
  Matrix points(table.columns() - 1, table.rows());
  for (Index j = 0; j < points.cols(); ++j) {
    for (Index i = 0; i < points.rows(); ++i) points(i, j) = table.number(j, i);
  }
  return points;
}

using Truth = std::function<double(const VectorView&)>;

/// The points, with a last row of their values.
inline Matrix measured(const Matrix& points, const Truth& truth) {
  Matrix table(points.rows() + 1, points.cols());
  table.topRows(points.rows()) = points;
  for (Index j = 0; j < points.cols(); ++j) table(points.rows(), j) = truth(points.col(j));
  return table;
}

inline Matrix uniform_points(Index dimension, Index count, Rng& rng) {
  return Matrix::NullaryExpr(dimension, count, [&] { return rng.uniform(); });
}

inline int count_of(const std::string& text, const std::string& part) {
  int count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

}  // namespace sober::test
