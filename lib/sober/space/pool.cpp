#include "sober/space/pool.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/space/molecule_distances.hpp"
#include "sober/space/pool_store.hpp"

namespace sober {
namespace {

constexpr const char* kPoolRowName = "row";

std::shared_ptr<const std::vector<std::string>> spelt_sequences(const FeatureTable& features) {
  std::vector<std::string> sequences(features.sequence_length > 0 ? features.points.cols() : 0);
  for (Index j = 0; j < std::ssize(sequences); ++j) {
    for (Index i = std::ssize(features.molecules); features.sequence_position(i); ++i)
      sequences[j] += features.space.variable(i).shown(features.points(i, j)).label;
  }
  return std::make_shared<const std::vector<std::string>>(std::move(sequences));
}

}  // namespace

void Molecules::keep(const Indices& positions) {
  fingerprints.keep(positions);
  for (Index i = 0; i < std::ssize(positions); ++i) {
    if (positions[i] != i) smiles[i] = std::move(smiles[positions[i]]);
  }
  smiles.resize(positions.size());
}

std::optional<Index> FeatureTable::sequence_position(Index variable) const {
  const Index position = variable - std::ssize(molecules);
  return position >= 0 && position < sequence_length ? std::optional(position) : std::nullopt;
}

Index FeatureTable::column_of(Index variable) const {
  return variable -
         std::clamp<Index>(variable - std::ssize(molecules), 0, std::max<Index>(sequence_length - 1, 0));
}

Pool::Pool(Molecules molecules, Indices rows, PoolNames names)
    : molecules_(std::make_shared<const Molecules>(std::move(molecules))),
      rows_(std::move(rows)),
      names_(std::move(names)) {
  const BitRows& fingerprints = molecules_->fingerprints;
  number_rows(std::ssize(molecules_->smiles));
  if (fingerprints.size() != size()) throw InputError("a pool needs one fingerprint for each SMILES");
  if (64 * fingerprints.words() > BitRows::kMostBits) {
    throw InputError("a fingerprint may have at most " + std::to_string(BitRows::kMostBits) + " bits");
  }
  for (Index i = 0; i < size(); ++i) {
    if (fingerprints.is_blank(i))
      throw InputError("the fingerprint of row " + std::to_string(row(i)) + " has no bit on");
  }
}

Pool::Pool(FeatureTable features, Indices rows, PoolNames names)
    : features_(std::make_shared<const FeatureTable>(std::move(features))),
      rows_(std::move(rows)),
      names_(std::move(names)) {
  number_rows(features_->points.cols());
  if (features_->points.rows() != features_->space.dimension())
    throw InputError("a pool needs one value of each feature in each row");
  for (Index i = 0; i < size(); ++i) {
    if (const auto rule = features_->space.violation(features_->points.col(i)))
      throw InputError(fmt::format("row {} of the pool: {}", row(i), *rule));
  }
  sequences_ = spelt_sequences(*features_);
}

Pool::Pool(std::shared_ptr<const PoolStore> store, std::string smiles_column,
           const FingerprintOptions& fingerprint, PoolNames names)
    : molecules_(std::make_shared<const Molecules>(Molecules{std::move(smiles_column),
                                                             {},
                                                             BitRows(0, 64 * fingerprint.words()),
                                                             fingerprint.radius,
                                                             fingerprint.bits,
                                                             fingerprint.kind})),
      names_(std::move(names)),
      store_(std::move(store)) {}

Index Pool::size() const {
  return store_ ? store_->size() : std::ssize(rows_);
}

Index Pool::row(Index position) const {
  return position >= size() ? 0 : store_ ? store_->label(position).row : rows_[position];
}

void Pool::number_rows(Index count) {
  if (count == 0) throw InputError("a pool needs at least one row");
  if (rows_.empty()) {
    rows_.resize(count);
    std::iota(rows_.begin(), rows_.end(), Index{1});
  }
  if (size() != count || std::ranges::adjacent_find(rows_, std::greater_equal<>()) != rows_.end())
    throw InputError("a pool needs one row number for each candidate, in ascending order");
  if ((names_.shows_ids || !names_.ids.empty()) && std::ssize(names_.ids) != count)
    throw InputError("a pool with ids needs one for each candidate");
}

Index Pool::known() const {
  if (store_) return size() + std::ssize(molecules_->smiles);
  return molecules_ ? std::ssize(molecules_->smiles) : features_->points.cols();
}

std::optional<Index> Pool::position_of_row(double row) const {
  if (store_) return store_->position_of_number(row);
  const auto as_real = [](Index number) { return static_cast<double>(number); };
  const auto found = std::ranges::lower_bound(rows_, row, {}, as_real);
  if (found != rows_.end() && as_real(*found) == row) return found - rows_.begin();
  const auto merged = std::ranges::lower_bound(names_.merged, row, {},
                                               [&](const MergedRow& other) { return as_real(other.row); });
  if (merged != names_.merged.end() && as_real(merged->row) == row) return merged->position;
  return std::nullopt;
}

std::vector<std::string> Pool::column_names() const {
  std::vector<std::string> names = {kPoolRowName};
  if (names_.shows_ids) names.push_back(names_.id_column);
  if (molecules_) {
    names.push_back(molecules_->column);
    return names;
  }
  for (Index i = 0; i < features_->space.dimension(); ++i) {
    const std::optional<Index> position = features_->sequence_position(i);
    if (position.value_or(0) == 0)
      names.push_back(position ? features_->sequence : features_->space.variable(i).name);
  }
  return names;
}

std::vector<ShownValue> Pool::shown(Index position) const {
  // An outside row has neither a number nor an id.
  std::vector<ShownValue> values(names_.shows_ids ? 2 : 1);
  if (position < size()) {
    values[0].number = static_cast<double>(row(position));
    if (names_.shows_ids) values[1].label = store_ ? store_->label(position).id : names_.ids[position];
  }
  if (store_) {
    values.push_back(
        {position < size() ? store_->label(position).smiles : molecules_->smiles[position - size()]});
    return values;
  }
  if (molecules_) {
    values.push_back({molecules_->smiles[position]});
    return values;
  }
  for (Index i = 0; i < features_->space.dimension(); ++i) {
    const double coordinate = features_->points(i, position);
    const std::optional<Index> in_sequence = features_->sequence_position(i);
    if (features_->is_molecule(i)) {
      values.push_back({features_->molecules[i]->molecules()->smiles[static_cast<Index>(coordinate)]});
    } else if (!in_sequence) {
      values.push_back(features_->space.variable(i).shown(coordinate));
      values.back().is_exact = true;
    } else if (*in_sequence == 0) {
      values.push_back({(*sequences_)[position]});
    }
  }
  return values;
}

Pool Pool::with_ids_shown(std::string column) const {
  if (!has_ids()) throw InputError("the pool has no ids to show");
  Pool copy = *this;
  copy.names_.id_column = std::move(column);
  copy.names_.shows_ids = true;
  return copy;
}

Pool Pool::with_fingerprints(BitRows fingerprints, const FingerprintOptions& options) const {
  if (!molecules_ || fingerprints.size() != known() || fingerprints.words() != options.words())
    throw InputError("a pool needs one fingerprint for each SMILES");
  Pool copy = *this;
  copy.molecules_ = std::make_shared<const Molecules>(Molecules{molecules_->column, molecules_->smiles,
                                                                std::move(fingerprints), options.radius,
                                                                options.bits, options.kind});
  return copy;
}

Pool Pool::with_outside_molecules(const Molecules& outside) const {
  if (!molecules_ || outside.fingerprints.words() != molecules_->fingerprints.words() ||
      outside.fingerprints.size() != std::ssize(outside.smiles))
    throw InputError("molecules outside a pool need fingerprints like those in it");
  const Index words = outside.fingerprints.words();
  const Index count = outside.fingerprints.size();
  const Index held = molecules_->fingerprints.size();
  Molecules all{molecules_->column, molecules_->smiles, BitRows(held + count, 64 * words),
                molecules_->radius, molecules_->bits,   molecules_->kind};
  all.smiles.insert(all.smiles.end(), outside.smiles.begin(), outside.smiles.end());
  std::copy_n(molecules_->fingerprints.row(0), held * words, all.fingerprints.row(0));
  std::copy_n(outside.fingerprints.row(0), count * words, all.fingerprints.row(held));
  Pool copy = *this;
  copy.molecules_ = std::make_shared<const Molecules>(std::move(all));
  return copy;
}

Pool Pool::with_outside_features(const FeatureTable& outside) const {
  if (!features_ || outside.points.rows() != features_->points.rows())
    throw InputError("rows outside a pool need the features of those in it");
  Pool copy = *this;
  copy.features_ = std::make_shared<const FeatureTable>(
      FeatureTable{outside.space, side_by_side(features_->points, outside.points), outside.molecules,
                   features_->sequence, features_->sequence_length});
  copy.sequences_ = spelt_sequences(*copy.features_);
  return copy;
}

Space Space::of_pool(std::shared_ptr<const Pool> pool) {
  Space space({Variable::integer(kPoolRowName, 0, static_cast<double>(pool->size() - 1))});
  space.pool_ = std::move(pool);
  return space;
}

Indices pool_positions(const MatrixView& points) {
  Indices positions(points.cols());
  for (Index j = 0; j < points.cols(); ++j) positions[j] = static_cast<Index>(points(0, j));
  return positions;
}

Matrix pool_points(const Indices& positions) {
  Matrix points(1, std::ssize(positions));
  for (Index j = 0; j < points.cols(); ++j) points(0, j) = static_cast<double>(positions[j]);
  return points;
}

Encoding encode(const FeatureTable& features) {
  // The order of a column's molecules means nothing, and a fixed variable has no feature.
  std::vector<Variable> variables = features.space.variables();
  for (std::size_t i = 0; i < features.molecules.size(); ++i) variables[i].high = variables[i].low;
  const auto plain = std::make_shared<const Space>(std::move(variables));
  Encoding encoding = encode(*plain);
  encoding.features = [&features, plain, of_values = encoding.features](const MatrixView& points) {
    return of_values(columns(features.points, pool_positions(points)));
  };
  for (Index i = 0; features.is_molecule(i); ++i) {
    if (features.space.variable(i).is_fixed()) continue;
    encoding.unordered_groups.push_back(encoding.group_count());
    encoding.distances.push_back(molecule_distances(features, i));
  }
  return encoding;
}

std::optional<Encoding> feature_encoding(const Space& space) {
  if (!space.pool()) return encode(space);
  const FeatureTable* features = space.pool()->features();
  return features != nullptr ? std::optional(encode(*features)) : std::nullopt;
}

}  // namespace sober
