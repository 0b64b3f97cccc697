#include "sober/config/problems/index_pool.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <memory>
#include <utility>

#include "sober/chem/fingerprint.hpp"
#include "sober/index/molecule_index.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/pool_table.hpp"

namespace sober {
namespace {

// Each takes about a kilobyte during a round.
constexpr Index kLongestStoredShortlist = 100'000'000;

}  // namespace

std::string read_index_keys(ConfigSection& config, const std::filesystem::path& folder) {
  for (const char* key : {"features", "sequence"}) {
    if (config.has(key)) config.refuse(key, "an index holds only one column of molecules");
  }
  const IndexOptions made = read_index_description(folder).options;
  const auto check = [&](bool is_same, std::string_view key, const auto& own) {
    if (is_same) return;
    config.refuse(key, fmt::format("the index was made with {}. Remove the key, or make another index", own));
  };
  std::string smiles = made.smiles;
  config.text("smiles", smiles);
  check(column_key(smiles) == column_key(made.smiles), "smiles", quoted_excerpt(made.smiles));
  FingerprintOptions wanted = made.fingerprint;
  config.choice("fingerprint", wanted.kind, fingerprint_names());
  check(wanted.kind == made.fingerprint.kind, "fingerprint", fingerprint_name(made.fingerprint.kind));
  wanted.read(config);
  check(wanted.radius == made.fingerprint.radius, "fingerprint_radius", made.fingerprint.radius);
  check(wanted.bits == made.fingerprint.bits, "fingerprint_bits", made.fingerprint.bits);
  return smiles;
}

Pool read_index_pool(ConfigSection& config, const std::filesystem::path& folder, const std::string& smiles,
                     const std::string& id) {
  Index shortlist = kUsualShortlist;
  config.integer("shortlist", shortlist, 1, kLongestStoredShortlist);
  const auto index = std::make_shared<const MoleculeIndex>(folder, id, shortlist);
  const FingerprintOptions& fingerprint = index->description().options.fingerprint;
  if (const std::string recipe = fingerprint_recipe(fingerprint); recipe != index->description().recipe) {
    config.reporter().notice(fmt::format(
        "{} has the fingerprints {}, and this build makes {}. So give results by row or by id: one "
        "that has only a SMILES may be misjudged.",
        folder.string(), index->description().recipe, recipe));
  }
  return {index, smiles, fingerprint, {.id_column = index->id_column(), .shows_ids = !id.empty()}};
}

IndexValues read_index_values(const std::filesystem::path& folder, const std::vector<std::string>& outputs) {
  const MoleculeIndex index(folder);
  Matrix values;
  std::atomic<bool> has_pending = false;
  for (Index k = 0; k < std::ssize(outputs); ++k) {
    if (!index.has_column(outputs[k])) continue;
    if (values.size() == 0) values.setConstant(std::ssize(outputs), index.size(), std::nan(""));
    index.for_each_block([&](std::span<const Index> block) {
      index.read_column(outputs[k], block, [&](const StoredMolecule& molecule) {
        if (const auto number = parse_number(without_percent_sign(molecule.id))) {
          values(k, molecule.position) = *number;
          return;
        }
        if (is_pending_word(molecule.id)) has_pending = true;
        if (const auto fault = fault_of_pool_value(molecule.id)) {
          throw InputError(fmt::format("{}, row {}, column {}: {}", folder.string(), molecule.row,
                                       quoted_excerpt(outputs[k]), *fault));
        }
      });
    });
  }
  return {std::move(values), has_pending};
}

}  // namespace sober
