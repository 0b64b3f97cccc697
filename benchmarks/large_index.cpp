// Times `suggest` on an index of generated fingerprints. FOLDER keeps the index for the next call.
// Usage: large_index FOLDER [ROWS [RESULTS [BATCH [THREADS]]]], by default 20000000 50000 10000 and every
// core.

#include <algorithm>
#include <array>
#include <bit>
#include <exception>
#include <string_view>
#include <vector>

#include "sober/chem/fingerprint.hpp"
#include "sober/core/hash.hpp"
#include "sober/index/index_description.hpp"
#include "timed_suggest.hpp"

namespace sober {
namespace {

// Like a drug-like molecule, each has five fragments, which it shares with others and which set its score,
// and bits of its own.
constexpr Index kFragments = 3000;
constexpr Index kFragmentsOfMolecule = 5;
// For the Morgan part and the atom pairs. Together they give some 400 bits, as 28 heavy atoms do.
constexpr std::array<Index, 2> kBitsOfFragment = {14, 50};
constexpr std::array<Index, 2> kOwnBits = {12, 110};
constexpr double kScoreNoise = 0.5;
// As long as a SMILES. It is none, so no two rows count as one structure.
constexpr std::string_view kStandIn = "a generated fingerprint, with the number ";

/// Much cheaper to start than an Rng, so that each molecule can have a stream of its own.
class MoleculeDraws {
 public:
  explicit MoleculeDraws(Index position) : state_(hash_with(hash_with(0, position), position)) {}
  Index below(Index count) {
    state_ = hash_with(state_, ++draws_);
    return static_cast<Index>((state_ >> 32U) * count >> 32U);
  }
  Index fragment() { return below(1 + below(kFragments)); }

 private:
  std::uint64_t state_;
  std::uint64_t draws_ = 0;
};

class GeneratedLibrary {
 public:
  GeneratedLibrary() : part_words_(FingerprintOptions().part_words()) {
    Rng rng(0);
    effects_ = rng.normal(kFragments, 1);
    fragments_ = BitRows(kFragments, 64 * FingerprintOptions().words());
    for (Index k = 0; k < kFragments; ++k) scatter(kBitsOfFragment, rng, fragments_.row(k));
  }

  [[nodiscard]] double score(Index position) const {
    constexpr Index kNoiseSteps = 1000;
    MoleculeDraws draws(position);
    double sum = 0;
    for (Index k = 0; k < kFragmentsOfMolecule; ++k) sum += effects_[draws.fragment()];
    return sum + 2 * kScoreNoise * static_cast<double>(draws.below(kNoiseSteps)) / kNoiseSteps;
  }

  [[nodiscard]] std::vector<std::uint64_t> fingerprint(Index position) const {
    std::vector<std::uint64_t> words(fragments_.words());
    MoleculeDraws draws(position);
    for (Index k = 0; k < kFragmentsOfMolecule; ++k) {
      const std::uint64_t* fragment = fragments_.row(draws.fragment());
      for (std::size_t w = 0; w < words.size(); ++w) words[w] |= fragment[w];
    }
    scatter(kOwnBits, draws, words.data());
    return words;
  }

 private:
  template <class Draws>
  void scatter(const std::array<Index, 2>& counts, Draws& draws, std::uint64_t* words) const {
    for (std::size_t part = 0; part < part_words_.size(); words += part_words_[part++]) {
      for (Index k = 0; k < counts.at(part); ++k) {
        const Index bit = draws.below(64 * part_words_[part]);
        words[bit / 64] |= std::uint64_t{1} << (bit % 64);
      }
    }
  }

  Indices part_words_;
  Vector effects_;
  BitRows fragments_;
};

void write_generated_index(const std::filesystem::path& folder, const GeneratedLibrary& library, Index size) {
  IndexDescription description;
  description.libraries.push_back({"generated", static_cast<std::uintmax_t>(size)});
  description.recipe = fingerprint_recipe(description.options.fingerprint);
  begin_index(folder, description);
  const Index most = description.options.rows_per_shard;
  std::uintmax_t bytes = 0;
  for (Index first = 0; first < size; first += most) {
    const ShardPlace place = description.place(0, first / most);
    const std::filesystem::path path = shard_path(folder, place);
    if (!exists(path)) {
      std::vector<std::string> records(std::min(most, size - first));
      parallel_blocks(std::ssize(records), 1000, [&](Index start, Index count) {
        for (Index k = start; k < start + count; ++k) {
          const std::string smiles = std::string(kStandIn) + std::to_string(first + k);
          const std::string id = std::to_string(1'000'000'000 + first + k);
          records[k] =
              shard_record(k, library.fingerprint(first + k), std::array<std::string_view, 2>{smiles, id});
        }
      });
      write_shard(path, place,
                  {static_cast<std::uint32_t>(records.size()), 0, first + most >= size ? 1U : 0U},
                  {"smiles", "id"}, records);
    }
    bytes += file_size(path);
  }
  double bits = 0;
  const Index sample = std::min<Index>(size, 1000);
  for (Index k = 0; k < sample; ++k) {
    for (const std::uint64_t word : library.fingerprint(k)) bits += std::popcount(word);
  }
  std::cout << "bits_on " << bits / static_cast<double>(sample) << "\nbytes_a_molecule "
            << static_cast<double>(bytes) / static_cast<double>(size) << '\n';
}

}  // namespace
}  // namespace sober

int main(int count, char** arguments) {
  const auto number = [&](int position, long usual) {
    return position < count ? std::stol(arguments[position]) : usual;
  };
  try {
    if (count < 2) throw std::invalid_argument("it needs a folder");
    const std::filesystem::path folder = arguments[1];
    const sober::Index size = number(2, 20'000'000);
    sober::set_thread_count(static_cast<int>(number(5, 0)));
    const sober::GeneratedLibrary library;
    sober::write_generated_index(folder / "index", library, size);
    sober::time_suggest(folder, size, number(3, 50'000), number(4, 10'000),
                        [&](sober::Index position) { return library.score(position); });
  } catch (const std::exception& error) {
    std::cerr << "large_index FOLDER [ROWS [RESULTS [BATCH [THREADS]]]]: " << error.what() << '\n';
    return 2;
  }
}
