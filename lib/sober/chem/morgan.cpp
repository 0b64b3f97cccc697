// The only file that knows RDKit.

#include "sober/chem/morgan.hpp"

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <memory>
#include <new>

#include "sober/chem/molecule_features.hpp"
#include "sober/core/error.hpp"

#ifdef SOBER_WITH_RDKIT
#include <DataStructs/ExplicitBitVect.h>
#include <GraphMol/FileParsers/FileParsers.h>
#include <GraphMol/Fingerprints/FingerprintUtil.h>
#include <GraphMol/Fingerprints/MorganFingerprints.h>
#include <GraphMol/RWMol.h>
#include <GraphMol/SmilesParse/SmilesParse.h>
#include <GraphMol/SmilesParse/SmilesWrite.h>
#include <RDGeneral/versions.h>

namespace sober {
namespace {

using OwnedMolecule = std::unique_ptr<RDKit::RWMol>;

/// RDKit throws for a molecule that it will not have, such as one with an impossible valence.
template <class Work>
auto empty_if_refused(Work work) -> decltype(work()) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception&) {
    return {};
  }
}

OwnedMolecule parsed_smiles(std::string_view smiles) {
  // RDKit's reader would drop other characters at either end, and read what is left.
  const auto is_plain = [](char letter) { return letter >= ' ' && letter <= '~'; };
  if (smiles.empty() || smiles.size() > kLongestSmiles || !std::ranges::all_of(smiles, is_plain)) return {};
  RDKit::SmilesParserParams parameters;
  parameters.parseName = false;  // or "CC O" would be ethane, with the name O
  return OwnedMolecule(RDKit::SmilesToMol(std::string(smiles), parameters));
}

void add_morgan_features(const RDKit::ROMol& molecule, const FingerprintOptions& options,
                         MoleculeFeatures& features) {
  const auto radius = static_cast<unsigned>(options.radius);
  if (options.kind == FingerprintKind::morgan_bits) {
    const std::unique_ptr<ExplicitBitVect> bits(RDKit::MorganFingerprints::getFingerprintAsBitVect(
        molecule, radius, static_cast<unsigned>(options.bits)));
    bits->getOnBits(features.bits);
    return;
  }
  const std::unique_ptr<RDKit::SparseIntVect<std::uint32_t>> counts(
      RDKit::MorganFingerprints::getFingerprint(molecule, radius));
  features.counts.assign(counts->getNonzeroElements().begin(), counts->getNonzeroElements().end());
}

void add_atom_graph(const RDKit::ROMol& molecule, MoleculeFeatures& features) {
  for (const RDKit::Atom* atom : molecule.atoms()) {
    features.atom_codes.push_back(RDKit::AtomPairs::getAtomCode(atom));
    std::vector<std::uint32_t>& neighbours = features.neighbours.emplace_back();
    for (const RDKit::Atom* other : molecule.atomNeighbors(atom)) neighbours.push_back(other->getIdx());
  }
}

std::string written_smiles(const OwnedMolecule& molecule) {
  if (!molecule || molecule->getNumAtoms() == 0) return {};
  // A reaction's atom numbers are no part of the structure.
  for (RDKit::Atom* atom : molecule->atoms()) atom->setAtomMapNum(0);
  return RDKit::MolToCXSmiles(*molecule, RDKit::SmilesWriteParams(), RDKit::SmilesWrite::CX_ENHANCEDSTEREO);
}

/// Version 3000 states its numbers of atoms, bonds and groups without a bound, and RDKit makes room for them.
bool claims_too_many_atoms(const std::string& molfile) {
  constexpr std::string_view kCounts = "V30 COUNTS";
  constexpr int kCountsStated = 3;
  const std::size_t found = molfile.find(kCounts);
  if (found == std::string::npos) return false;
  const char* next = molfile.c_str() + found + kCounts.size();
  for (int i = 0; i < kCountsStated; ++i) {
    char* end = nullptr;
    if (std::strtoull(next, &end, 10) > kLongestSmiles) return true;
    next = end;
  }
  return false;
}

}  // namespace

std::string canonical_smiles(std::string_view smiles) {
  return empty_if_refused([&] { return written_smiles(parsed_smiles(smiles)); });
}

std::string molfile_smiles(std::string_view molfile) {
  const std::string text(molfile);
  if (claims_too_many_atoms(text)) return {};
  return empty_if_refused([&] { return written_smiles(OwnedMolecule(RDKit::MolBlockToMol(text))); });
}

std::string rdkit_version() {
  return RDKit::rdkitVersion;
}

MoleculeFeatures molecule_features(std::string_view smiles, const FingerprintOptions& options) {
  return empty_if_refused([&] {
    MoleculeFeatures features;
    const OwnedMolecule molecule = parsed_smiles(smiles);
    if (!molecule) return features;
    add_morgan_features(*molecule, options, features);
    if (options.kind == FingerprintKind::counts_and_pairs) add_atom_graph(*molecule, features);
    return features;
  });
}

}  // namespace sober

#else

namespace sober {
namespace {

[[noreturn]] void refuse_without_rdkit() {
  throw InputError("this build cannot read SMILES: install RDKit, and build with -DSOBER_RDKIT=ON");
}

}  // namespace

std::string canonical_smiles(std::string_view /*smiles*/) {
  refuse_without_rdkit();
}

std::string molfile_smiles(std::string_view /*molfile*/) {
  refuse_without_rdkit();
}

std::string rdkit_version() {
  return "";
}

MoleculeFeatures molecule_features(std::string_view /*smiles*/, const FingerprintOptions& /*options*/) {
  refuse_without_rdkit();
}

}  // namespace sober

#endif
