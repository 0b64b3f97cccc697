// Times a combinatorial library of SMILES from file to index to batch, beside RDKit alone.
// Usage: combinatorial_index NEW_FOLDER [ROWS [THREADS]], by default 1000000 and every core.

#include <array>
#include <exception>
#include <string_view>
#include <vector>

#include "sober/chem/morgan.hpp"
#include "sober/index/build_index.hpp"
#include "timed_suggest.hpp"

namespace sober {
namespace {

// A molecule is one piece from each list, end to end: an amide of some 27 heavy atoms.
const std::vector<std::vector<std::string_view>> kPieces = {
    {"C", "CC", "CC(C)", "CO", "F", "Cl", "FC(F)(F)", "N#C", "CN(C)", "CS(=O)(=O)"},
    {"c1ccc(cc1)", "c1cccc(c1)", "c1ccccc1", "c1ccc(nc1)", "c1cnc(nc1)", "c1ccc(s1)", "c1ccc(o1)",
     "c1csc(n1)", "c1ccc2cc(ccc2c1)", "c1ccc2nc(sc2c1)"},
    {"", "C", "CC", "OC", "SC", "C(C)", "C=C", "NC", "C1(CC1)", "C(O)C"},
    {"C(=O)N1CCN(CC1)", "C(=O)N1CCC(CC1)", "C(=O)N1CCCC(C1)", "C(=O)N1CCC(C1)", "C(=O)N1CC(C1)", "C(=O)NCC",
     "C(=O)N(C)CC", "C(=O)NC1CCC(CC1)", "C(=O)N1CCOC(C1)", "C(=O)NC1CCN(C1)"},
    {"c1ccc(cc1)", "c1cccc(c1)", "c1ccc(cn1)", "c1ncc(cn1)", "c1nnc(o1)", "c1nc(no1)", "c1nc(cs1)",
     "c1cnn(c1)", "C(=O)c1ccc(cc1)", "S(=O)(=O)c1ccc(cc1)"},
    {"C", "CC", "C(C)C", "OC", "C1CC1", "C(F)F", "C(N)=O", "CO", "N1CCOCC1", "C#N"}};
// RDKit alone is timed on every so many molecules: a prime, so that every piece has its turn.
constexpr Index kSampledEvery = 11;
constexpr Index kRowsPerResult = 200;
constexpr Index kRowsPerPick = 1000;

struct Product {
  std::string smiles;
  double score = 0;
};

Product product_at(Index position) {
  // Each piece has an effect, and so has each pair of neighbours.
  static const Matrix effects = Rng(0).normal(std::ssize(kPieces), 110);
  Product product;
  Index before = 0;
  for (Index k = 0; k < std::ssize(kPieces); ++k) {
    const Index choice = position % std::ssize(kPieces[k]);
    position /= std::ssize(kPieces[k]);
    product.smiles += kPieces[k][choice];
    product.score += effects(k, choice) + effects(k, 10 * (before + 1) + choice) / 2;
    before = choice;
  }
  if (position > 0) throw std::invalid_argument("there are only 1000000 products");
  return product;
}

void time_library(const std::filesystem::path& folder, Index size) {
  if (exists(folder / "index")) throw std::invalid_argument("the folder has an index already");
  create_directories(folder);
  std::ofstream file(folder / "library.smi");
  std::vector<std::string> sample;
  for (Index k = 0; k < size; ++k) {
    file << product_at(k).smiles << " P" << k + 1 << '\n';
    if (k % kSampledEvery == 0) sample.push_back(product_at(k).smiles);
  }
  file.close();

  const double alone = print_time_of("rdkit", [&] { morgan_fingerprints(sample, {.radius = 2}); });
  IndexSummary made;
  const double all =
      print_time_of("index", [&] { made = build_index({folder / "library.smi"}, folder / "index"); });
  if (made.left_out > 0) throw std::logic_error("a product is no valid molecule");
  std::cout << "rdkit_microseconds_a_molecule " << 1e6 * alone / static_cast<double>(sample.size())
            << "\nindex_microseconds_a_molecule " << 1e6 * all / static_cast<double>(size)
            << "\nbytes_a_molecule " << static_cast<double>(made.bytes) / static_cast<double>(size) << '\n';
  time_suggest(folder, size, size / kRowsPerResult, size / kRowsPerPick,
               [](Index position) { return product_at(position).score; });
}

}  // namespace
}  // namespace sober

int main(int count, char** arguments) {
  try {
    if (count < 2) throw std::invalid_argument("it needs a folder");
    sober::set_thread_count(count > 3 ? std::stoi(arguments[3]) : 0);
    sober::time_library(arguments[1], count > 2 ? std::stol(arguments[2]) : 1'000'000);
  } catch (const std::exception& error) {
    std::cerr << "combinatorial_index NEW_FOLDER [ROWS [THREADS]]: " << error.what() << '\n';
    return 2;
  }
}
