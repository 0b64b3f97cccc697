#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sober/core/bit_rows.hpp"
#include "sober/space/encoding.hpp"
#include "sober/space/space.hpp"

namespace sober {

struct Molecules {
  /// The name of the column of SMILES.
  std::string column = "smiles";
  std::vector<std::string> smiles = {};
  /// Each has at least one bit on.
  BitRows fingerprints = {};
};

struct FeatureTable {
  /// A variable for each column.
  Space space;
  /// One point of that space for each candidate.
  Matrix points;
};

/// A finite list of candidates, which are molecules or rows of features. It holds no value of the objective.
/// In a Space, a point is one coordinate: the candidate's position, from 0. Users know a candidate by its
/// row, from 1, which also counts the rows of their file that were left out.
class Pool {
 public:
  /// `rows` ascend; empty stands for 1, 2, 3, … Both throw InputError if the parts do not fit together.
  explicit Pool(Molecules molecules, Indices rows = {});
  explicit Pool(FeatureTable features, Indices rows = {});

  [[nodiscard]] Index size() const { return std::ssize(rows_); }
  [[nodiscard]] Index row(Index position) const { return rows_[position]; }
  [[nodiscard]] std::optional<Index> position_of_row(double row) const;

  /// Exactly one of the two is there.
  [[nodiscard]] const Molecules* molecules() const { return molecules_ ? &*molecules_ : nullptr; }
  [[nodiscard]] const FeatureTable* features() const { return features_ ? &*features_ : nullptr; }

  /// How a point is shown: `row`, then the SMILES or the features.
  [[nodiscard]] std::vector<std::string> column_names() const;
  [[nodiscard]] std::vector<ShownValue> shown(Index position) const;

 private:
  void number_rows(Index count);

  std::optional<Molecules> molecules_;
  std::optional<FeatureTable> features_;
  Indices rows_;
};

/// The positions that a pool's points stand for, and the reverse.
Indices pool_positions(const MatrixView& points);
Matrix pool_points(const Indices& positions);

/// A pool's points by their features. `features` must outlive the encoding.
Encoding encode(const FeatureTable& features);
/// The points of any space by their variables, or by a pool's features. None for molecules, which have only
/// similarities. `space` must outlive the encoding.
std::optional<Encoding> feature_encoding(const Space& space);

}  // namespace sober
