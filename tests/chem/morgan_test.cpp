#include "sober/chem/morgan.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <sstream>
#include <string>
#include <vector>

#include "sober/chem/fingerprint_cache.hpp"
#include "sober/tables/table.hpp"
#include "support/program.hpp"

namespace sober::test {
namespace {

bool same_fingerprints(const BitRows& a, const BitRows& b) {
  return std::equal(a.row(0), a.row(a.size()), b.row(0), b.row(b.size()));
}

TEST_CASE("morgan: the bits are those of RDKit's Python package" * doctest::skip(rdkit_version().empty())) {
  const Table table = read_table(checkout_file("tests/data/expected/morgan_bits.csv"));
  REQUIRE(table.rows() == 6);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    BitRows expected(1, 2048);
    std::istringstream bits{std::string(table.text(row, 1))};
    for (Index bit = 0; bits >> bit;) expected.set(0, bit);
    CHECK_MESSAGE(same_fingerprints(morgan_fingerprints({std::string(table.text(row, 0))}), expected), row);
  }
}

TEST_CASE("morgan: what is not wholly a molecule has no bits" * doctest::skip(rdkit_version().empty())) {
  const BitRows rows =
      morgan_fingerprints({"", "C1CC", "C(C)(C)(C)(C)C", "c1cccc1", "CC O", "CCÖ", std::string(5001, 'C')});
  for (Index i = 0; i < 7; ++i) CHECK_MESSAGE(rows.is_blank(i), i);
}

TEST_CASE("morgan: the cache goes by content, and is never trusted when damaged" *
          doctest::skip(rdkit_version().empty())) {
  namespace fs = std::filesystem;
  const ScratchFolder folder;
  std::vector<std::string> smiles(1000, "CO");
  const auto is_right = [&](const MorganOptions& options) {
    return same_fingerprints(cached_fingerprints(smiles, options, folder.path(), {}),
                             morgan_fingerprints(smiles, options));
  };
  CHECK(is_right({}));
  const fs::path file = fs::directory_iterator(folder.path())->path();
  fs::last_write_time(file, fs::last_write_time(file) - std::chrono::hours(1));
  const auto written = fs::last_write_time(file);
  CHECK(is_right({}));
  CHECK((fs::last_write_time(file) == written));

  std::string bytes = folder.read(file.filename());
  bytes[100] ^= 1;
  folder.write(file.filename(), bytes);
  CHECK(is_right({}));
  fs::resize_file(file, 1000);
  CHECK(is_right({}));
  CHECK(is_right({.radius = 0}));
  smiles[500] = "CN";
  CHECK(is_right({}));

  int notices = 0;
  const LoadReporter reporter{.notice = [&](const std::string&) { ++notices; }};
  CHECK(cached_fingerprints(smiles, {}, file / "below a file", reporter).size() == 1000);
  CHECK(notices == 1);
}

}  // namespace
}  // namespace sober::test
