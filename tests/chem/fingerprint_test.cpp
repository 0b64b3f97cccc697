#include "sober/chem/fingerprint.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "sober/chem/fingerprint_cache.hpp"
#include "sober/core/simd_bits.hpp"
#include "sober/tables/table.hpp"
#include "support/program.hpp"

namespace sober::test {
namespace {

double similarity_of(std::string_view first, std::string_view second, const FingerprintOptions& options) {
  const BitRows rows = fingerprints_of({std::string(first), std::string(second)}, options);
  Matrix similarity(1, 1);
  simd::tanimoto(rows, {0}, {1}, similarity, {.part_words = options.part_words()});
  return similarity(0, 0);
}

TEST_CASE("fingerprint: similarities are those of the unfolded counts of RDKit's Python package" *
          doctest::skip(rdkit_version().empty())) {
  const Table table = read_table(checkout_file("tests/data/expected/minmax_similarities.csv"));
  REQUIRE(table.rows() == 28);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    CAPTURE(row);
    const auto error = [&](FingerprintKind kind, double expected) {
      return std::abs(similarity_of(table.text(row, 0), table.text(row, 1), {kind}) - expected);
    };
    // Two features may share a bit.
    CHECK(error(FingerprintKind::morgan_counts, table.number(row, 2)) < 0.04);
    CHECK(error(FingerprintKind::counts_and_pairs, (table.number(row, 2) + table.number(row, 3)) / 2) < 0.03);
  }
}

TEST_CASE("fingerprint: every spelling has the same one, and any molecule is wholly like itself" *
          doctest::skip(rdkit_version().empty())) {
  CHECK(similarity_of("CC(=O)Nc1ccc(O)cc1", "OC1=CC=C(NC(C)=O)C=C1", {}) == 1);
  for (const std::string& smiles : {std::string("O"), std::string("[Na+].[Cl-]"), std::string(2000, 'C')})
    CHECK(similarity_of(smiles, smiles, {}) == 1);

  std::vector<std::uint64_t> row(FingerprintOptions().words(), 1);
  CHECK_FALSE(write_fingerprint("C1CC", {}, row));
  CHECK(std::ranges::count(row, 0) == std::ssize(row));
}

TEST_CASE("fingerprint: the cache keeps the kinds apart" * doctest::skip(rdkit_version().empty())) {
  const ScratchFolder folder;
  const std::vector<std::string> smiles(1000, "CCCO");
  for (int pass = 0; pass < 2; ++pass) {
    for (const FingerprintKind kind :
         {FingerprintKind::morgan_bits, FingerprintKind::morgan_counts, FingerprintKind::counts_and_pairs}) {
      const BitRows cached = cached_fingerprints_of(smiles, {kind}, folder.path(), {});
      const BitRows made = fingerprints_of({smiles.back()}, {kind});
      CHECK(std::equal(made.row(0), made.row(1), cached.row(999), cached.row(1000)));
    }
  }
}

}  // namespace
}  // namespace sober::test
