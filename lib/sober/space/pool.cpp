#include "sober/space/pool.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"

namespace sober {
namespace {

constexpr const char* kPoolRowName = "row";

}  // namespace

Pool::Pool(Molecules molecules, Indices rows) : molecules_(std::move(molecules)), rows_(std::move(rows)) {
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

Pool::Pool(FeatureTable features, Indices rows) : features_(std::move(features)), rows_(std::move(rows)) {
  number_rows(features_->points.cols());
  if (features_->points.rows() != features_->space.dimension())
    throw InputError("a pool needs one value of each feature in each row");
  for (Index i = 0; i < size(); ++i) {
    if (const auto rule = features_->space.violation(features_->points.col(i)))
      throw InputError(fmt::format("row {} of the pool: {}", row(i), *rule));
  }
}

void Pool::number_rows(Index count) {
  if (count == 0) throw InputError("a pool needs at least one row");
  if (rows_.empty()) {
    rows_.resize(count);
    std::iota(rows_.begin(), rows_.end(), Index{1});
  }
  if (size() != count || std::ranges::adjacent_find(rows_, std::greater_equal<>()) != rows_.end())
    throw InputError("a pool needs one row number for each candidate, in ascending order");
}

std::optional<Index> Pool::position_of_row(double row) const {
  const auto as_real = [](Index number) { return static_cast<double>(number); };
  const auto found = std::ranges::lower_bound(rows_, row, {}, as_real);
  if (found == rows_.end() || as_real(*found) != row) return std::nullopt;
  return found - rows_.begin();
}

std::vector<std::string> Pool::column_names() const {
  if (molecules_) return {kPoolRowName, molecules_->column};
  std::vector<std::string> names = {kPoolRowName};
  for (const Variable& variable : features_->space.variables()) names.push_back(variable.name);
  return names;
}

std::vector<ShownValue> Pool::shown(Index position) const {
  std::vector<ShownValue> values = {{.number = static_cast<double>(row(position))}};
  if (molecules_) return {values[0], {molecules_->smiles[position]}};
  for (ShownValue value : features_->space.shown(features_->points.col(position))) {
    value.is_exact = true;
    values.push_back(value);
  }
  return values;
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
  Encoding encoding = encode(features.space);
  encoding.features = [&features, of_values = encoding.features](const MatrixView& points) {
    return of_values(columns(features.points, pool_positions(points)));
  };
  return encoding;
}

std::optional<Encoding> feature_encoding(const Space& space) {
  if (!space.pool()) return encode(space);
  const FeatureTable* features = space.pool()->features();
  return features != nullptr ? std::optional(encode(*features)) : std::nullopt;
}

}  // namespace sober
