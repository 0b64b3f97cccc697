#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sober/core/bit_rows.hpp"
#include "sober/space/encoding.hpp"
#include "sober/space/fingerprint_options.hpp"
#include "sober/space/space.hpp"

namespace sober {

class PoolStore;

struct Molecules {
  /// The name of the column of SMILES.
  std::string column = "smiles";
  std::vector<std::string> smiles = {};
  /// Each has at least one bit on.
  BitRows fingerprints = {};
  /// How the Morgan fingerprints were made, so that further molecules can get theirs; no bits if unknown.
  Index radius = 0;
  Index bits = 0;
  FingerprintKind kind = FingerprintKind::morgan_bits;

  [[nodiscard]] FingerprintOptions options() const { return {kind, radius, bits}; }
  /// As TanimotoFamily takes them.
  [[nodiscard]] Indices part_words() const { return bits > 0 ? options().part_words() : Indices(); }
  /// Drops every other molecule. `positions` ascend.
  void keep(const Indices& positions);
};

class Pool;

struct FeatureTable {
  /// A variable for each column of molecules, for each position of a sequence, and for each other column.
  Space space;
  /// One point of that space for each candidate.
  Matrix points;
  /// The distinct molecules of each such column. Its variable is an integer: a position among them.
  std::vector<std::shared_ptr<const Pool>> molecules = {};
  /// The name of the column of sequences, if there is one, and their length.
  std::string sequence = {};
  Index sequence_length = 0;

  [[nodiscard]] bool is_molecule(Index variable) const { return variable < std::ssize(molecules); }
  /// The variable's position in the sequence, if it has one.
  [[nodiscard]] std::optional<Index> sequence_position(Index variable) const;
  /// Among the columns that these variables were read from.
  [[nodiscard]] Index column_of(Index variable) const;
};

/// A row of the pool's file that repeats an earlier one, and so is no candidate of its own.
struct MergedRow {
  Index row = 0;
  /// That of the candidate which it repeats.
  Index position = 0;
  std::string id = {};
};

/// What else a candidate may be called than by its own row.
struct PoolNames {
  std::string id_column = {};
  /// One for each candidate, or none.
  std::vector<std::string> ids = {};
  /// Whether the id is a part of a point. If not, it only serves to match results.
  bool shows_ids = false;
  /// By ascending row.
  std::vector<MergedRow> merged = {};
  /// Columns of the file that nothing reads, for messages.
  std::vector<std::string> unused_columns = {};
};

/// A finite list of candidates, which are molecules or rows of features. It holds no value of the objective.
/// In a Space, a point is one coordinate: the candidate's position, from 0. Users know a candidate by its
/// row, from 1, which also counts the rows of their file that were left out or merged.
class Pool {
 public:
  /// `rows` ascend; empty stands for 1, 2, 3, … Both throw InputError if the parts do not fit together.
  explicit Pool(Molecules molecules, Indices rows = {}, PoolNames names = {});
  explicit Pool(FeatureTable features, Indices rows = {}, PoolNames names = {});
  /// Molecules that are read on demand, with their ids. `names` has neither ids nor merged rows.
  Pool(std::shared_ptr<const PoolStore> store, std::string smiles_column,
       const FingerprintOptions& fingerprint, PoolNames names);

  /// The number of candidates.
  [[nodiscard]] Index size() const;
  /// The candidates and, after them, the outside rows: those that only results have.
  [[nodiscard]] Index known() const;
  /// 0 for an outside row.
  [[nodiscard]] Index row(Index position) const;
  /// A merged row gives the candidate that it repeats.
  [[nodiscard]] std::optional<Index> position_of_row(double row) const;

  [[nodiscard]] const PoolNames& names() const { return names_; }
  [[nodiscard]] bool has_ids() const { return store_ ? !names_.id_column.empty() : !names_.ids.empty(); }

  /// Exactly one of the two is there. It has an entry for each known position.
  [[nodiscard]] const Molecules* molecules() const { return molecules_.get(); }
  [[nodiscard]] const FeatureTable* features() const { return features_.get(); }
  /// Null for a pool in memory. Otherwise `molecules` has only the outside rows, and models need a
  /// PoolExcerpt.
  [[nodiscard]] const PoolStore* store() const { return store_.get(); }

  /// How a point is shown: `row`, any id, then the SMILES or the features.
  [[nodiscard]] std::vector<std::string> column_names() const;
  [[nodiscard]] std::vector<ShownValue> shown(Index position) const;

  /// The same pool, whose points carry their ids in a column of this name.
  [[nodiscard]] Pool with_ids_shown(std::string column) const;
  /// The same molecules, with other fingerprints for all that are known.
  [[nodiscard]] Pool with_fingerprints(BitRows fingerprints, const FingerprintOptions& options) const;
  /// Copies with further outside rows. The space and the molecules of `outside` replace the pool's, and must
  /// keep the candidates' coordinates.
  [[nodiscard]] Pool with_outside_molecules(const Molecules& outside) const;
  [[nodiscard]] Pool with_outside_features(const FeatureTable& outside) const;

 private:
  void number_rows(Index count);

  // Shared, so that a copy of a large pool is cheap.
  std::shared_ptr<const Molecules> molecules_;
  std::shared_ptr<const FeatureTable> features_;
  /// Spelt out, as what is shown of a point is a view.
  std::shared_ptr<const std::vector<std::string>> sequences_;
  Indices rows_;
  PoolNames names_;
  std::shared_ptr<const PoolStore> store_;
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
