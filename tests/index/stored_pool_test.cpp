#include <doctest/doctest.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "sober/algorithms/next_batch.hpp"
#include "sober/algorithms/sober/pool_sober.hpp"
#include "sober/core/parallel.hpp"
#include "sober/index/bit_code.hpp"
#include "sober/index/molecule_index.hpp"
#include "sober/model/linear_screen.hpp"
#include "sober/model/pool_excerpt.hpp"
#include "support/mentions.hpp"
#include "support/scratch_folder.hpp"

namespace sober::test {
namespace {

using Bits = std::vector<std::uint16_t>;

Bits random_bits(Index total, Index count, Rng& rng) {
  const Indices drawn = rng.subset(total, count);
  const std::set<Index> sorted(drawn.begin(), drawn.end());
  return {sorted.begin(), sorted.end()};
}

std::vector<std::uint64_t> packed(const Bits& bits, Index words) {
  std::vector<std::uint64_t> row(words);
  for (const std::uint16_t bit : bits) row[bit / 64] |= std::uint64_t{1} << (bit % 64);
  return row;
}

/// An index of random fingerprints, in which some rows are left out. It needs no RDKit.
struct RandomIndex : ScratchFolder {
  RandomIndex(Index row_count, Index rows_per_shard, double left_out, Rng rng,
              FingerprintOptions fingerprint = {FingerprintKind::morgan_counts, 2, 256})
      : description{
            {{"a.smi", 1}}, {.fingerprint = fingerprint, .rows_per_shard = rows_per_shard}, "recipe"} {
    begin_index(path(), description);
    for (Index first = 0; first < row_count; first += rows_per_shard) {
      std::vector<std::string> records(std::min(rows_per_shard, row_count - first));
      for (Index k = 0; k < std::ssize(records); ++k) {
        if (first + k > 0 && rng.uniform() < left_out) continue;
        rows.push_back(first + k + 1);
        bits.push_back(random_bits(64 * fingerprint.words(), 30 + rng.below(30), rng));
        const std::string name = std::to_string(rows.back());
        records[k] = shard_record(k, packed(bits.back(), fingerprint.words()),
                                  std::array<std::string_view, 3>{"s" + name, "i" + name, "other"});
      }
      const ShardPlace place = description.place(0, first / rows_per_shard);
      const bool is_last = first + rows_per_shard >= row_count;
      write_shard(shard_path(path(), place), place, {static_cast<std::uint32_t>(records.size()), 0, is_last},
                  {"smiles", "id", "note"}, records);
    }
  }

  [[nodiscard]] Space space(Index shortlist) const {
    return Space::of_pool(std::make_shared<const Pool>(std::make_shared<MoleculeIndex>(path(), "", shortlist),
                                                       "smiles", description.options.fingerprint,
                                                       PoolNames()));
  }

  [[nodiscard]] std::string fault_of_reading() const {
    return refusal_of([&] {
      const MoleculeIndex index(path());
      index.read(first_indices(index.size()), [](const StoredMolecule&) {});
    });
  }

  IndexDescription description;
  Indices rows;
  std::vector<Bits> bits;
};

TEST_CASE("index: a fingerprint of any density comes back from its code, which has the stated length") {
  Rng rng(1);
  for (int trial = 0; trial < 500; ++trial) {
    const Index words = trial % 10 == 0 ? 256 : 1 + rng.below(100);
    const Index count = trial % 7 == 0 ? 64 * words : 1 + rng.below(1 + rng.below(64 * words));
    const Bits bits = random_bits(64 * words, count, rng);
    std::string code;
    append_bit_code(packed(bits, words), code);
    CHECK(std::abs(std::ssize(code) - 3 - (5 * count + 4 * words) / 8) <= 1);
    Bits read;
    CHECK(read_bit_code(code + "more", words, read) == code.size());
    CHECK(read == bits);
    CHECK(read_bit_code(code.substr(0, code.size() - 1), words, read) == 0);
  }
}

TEST_CASE("index: a changed code never gives a bit beyond the fingerprint") {
  Rng rng(2);
  Index accepted = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    std::string code;
    append_bit_code(packed(random_bits(64, 1 + rng.below(8), rng), 1), code);
    code[rng.below(std::ssize(code))] = static_cast<char>(rng.below(256));
    Bits read;
    if (read_bit_code(code, 1, read) == 0) continue;
    ++accepted;
    CHECK(*std::ranges::max_element(read) < 64);
  }
  CHECK(accepted > 100);
}

TEST_CASE("index: any positions and rows are found, whatever is left out") {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    Rng rng(seed);
    const Index row_count = seed == 0 ? 2500 : 1 + rng.below(120);
    const RandomIndex made(row_count, seed == 0 ? 2400 : 1 + rng.below(40),
                           0.3 * static_cast<double>(seed % 4), rng.split());
    const MoleculeIndex index(made.path());
    REQUIRE(index.size() == std::ssize(made.rows));
    CHECK(index.rows() == row_count);
    for (Index row = -1; row <= row_count + 1; ++row) {
      const auto found = std::ranges::find(made.rows, row);
      CHECK(index.position_of_row(row).value_or(-1) ==
            (found == made.rows.end() ? -1 : found - made.rows.begin()));
    }
    Indices wanted = first_indices(index.size());
    std::erase_if(wanted, [&](Index) { return seed % 2 == 1 && rng.uniform() < 0.4; });
    Indices seen;
    index.read(wanted, [&](const StoredMolecule& molecule) {
      seen.push_back(molecule.position);
      CHECK(molecule.row == made.rows[molecule.position]);
      CHECK(std::ranges::equal(molecule.bits, made.bits[molecule.position]));
      CHECK(molecule.smiles == "s" + std::to_string(molecule.row));
      CHECK(molecule.id == "i" + std::to_string(molecule.row));
    });
    CHECK(seen == wanted);
  }
}

TEST_CASE("index: a change to any byte of a shard, or to its length, is found") {
  const RandomIndex made(8, 4, 0, Rng(3));
  const std::string name = "0000-000001.shard";
  const std::string whole = made.read(name);
  REQUIRE(made.fault_of_reading() == "accepted");
  for (std::size_t at = 0; at < whole.size(); ++at) {
    std::string changed = whole;
    changed[at] = static_cast<char>(changed[at] ^ (1 << (at % 8)));
    for (const std::string& bytes : {changed, whole.substr(0, at)}) {
      made.write(name, bytes);
      check_mentions(made.fault_of_reading(), {name, "damaged", "sober-run index"});
    }
  }
  made.write(name, whole + "x");
  check_mentions(made.fault_of_reading(), {name, "should have"});
  made.write(name, made.read("0000-000000.shard"));
  check_mentions(made.fault_of_reading(), {name, "renamed"});
  std::filesystem::remove(made.path() / name);
  check_mentions(made.fault_of_reading(), {name, "unfinished", "a.smi"});
}

TEST_CASE("index: another format version, a damaged description and a replaced shard are refused") {
  const RandomIndex made(8, 4, 0, Rng(3));
  const MoleculeIndex open(made.path());
  made.write("0000-000001.shard", RandomIndex(8, 4, 0, Rng(4)).read("0000-000001.shard"));
  check_mentions(refusal_of([&] { static_cast<void>(open.label(7)); }), {"000001.shard", "replaced"});
  CHECK(MoleculeIndex(made.path()).digest() != open.digest());

  std::string text = made.read("index.json");
  made.write("index.json", text.substr(0, text.size() / 2));
  check_mentions(made.fault_of_reading(), {"index.json", "damaged"});
  const std::string version = "\"format_version\": 1";
  made.write("index.json", text.replace(text.find(version), version.size(), "\"format_version\": 2"));
  check_mentions(made.fault_of_reading(), {"index.json", "format version 2", "reads version 1"});
}

TEST_CASE("index: the screen keeps the rows that a GP with the cosine kernel ranks highest") {
  constexpr Index kResults = 60;
  constexpr Index kKept = 25;
  const RandomIndex made(700, 300, 0.1, Rng(5), {});
  const Space space = made.space(1);
  const Index size = space.pool()->size();
  const Index split = 64 * FingerprintOptions().part_words()[0];
  Matrix features = Matrix::Zero(size, 64 * FingerprintOptions().words());
  for (Index i = 0; i < size; ++i) {
    for (const std::uint16_t bit : made.bits[i]) features(i, bit) = 1;
    features.row(i).head(split).normalize();
    features.row(i).tail(features.cols() - split).normalize();
  }
  Rng rng(6);
  const Indices tried = spaced_positions(size, kResults);
  const Matrix targets = rng.normal(kResults, 2);
  const Matrix cross = features * rows(features, tried).transpose() / 2;
  const Matrix gram = rows(cross, tried) + kScreenRidge * Matrix::Identity(kResults, kResults);
  Matrix means = cross * gram.llt().solve(targets);
  for (const Index position : tried) means.row(position).setConstant(-kInfinity);

  const PoolExcerpt results(*space.pool(), tried);
  const LinearScreen screen = fit_screen(*results.pool().molecules(), first_indices(kResults), targets);
  const std::vector<Indices> found = screen_store(*space.pool()->store(), screen, {kKept, size}, tried);
  CHECK(found[0] == largest(means.col(0), kKept));
  CHECK(std::ssize(found[1]) == size - kResults);
  CHECK(found[1].front() == largest(means.col(1), 1)[0]);
}

TEST_CASE("index: a streamed batch is good and new, and the same for any shards and threads") {
  constexpr Index kSize = 40'000;
  constexpr Index kBatch = 20;
  std::vector<Matrix> batches;
  for (const int threads : {1, 3}) {
    const RandomIndex made(kSize, threads == 1 ? kSize : 7000, 0, Rng(7));
    const Space space = made.space(1);
    Rng rng(8);
    const Vector effects = rng.normal(256, 1);
    Vector scores = Vector::Zero(kSize);
    for (Index i = 0; i < kSize; ++i) {
      for (const std::uint16_t bit : made.bits[i]) scores[i] += effects[bit];
    }
    History history(1);
    // The very best are tried already, so a screen that ignored that would waste its places on them.
    history.pending = pool_points(largest(scores, 100));
    history.points = initial_points(space, 600, rng);
    history.scores = entries(scores, pool_positions(history.points));
    set_thread_count(threads);
    const Batch batch = next_batch(PoolSober(), {space, history, Goal::maximize, kBatch}, rng);
    set_thread_count(0);
    CHECK(batch.diagnostics.at("padded_points") == 0);
    CHECK(batch.diagnostics.at("shortlist") <= 700 + 25 * kBatch);
    CHECK(!batch.state.contains("novel_rows"));
    CHECK(quantile(entries(scores, pool_positions(batch.points)), 0.3) > quantile(scores, 0.99));
    batches.push_back(batch.points);
  }
  CHECK(batches[0] == batches[1]);
}

}  // namespace
}  // namespace sober::test
