// The only file that knows RDKit.

#include "sober/chem/morgan.hpp"

#include <algorithm>
#include <exception>
#include <memory>
#include <mutex>
#include <new>

#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"

#ifdef SOBER_WITH_RDKIT
#include <DataStructs/ExplicitBitVect.h>
#include <GraphMol/Fingerprints/MorganFingerprints.h>
#include <GraphMol/RWMol.h>
#include <GraphMol/SmilesParse/SmilesParse.h>
#include <RDGeneral/versions.h>

namespace sober {
namespace {

std::vector<int> morgan_bits(const std::string& smiles, const MorganOptions& options) {
  // RDKit's reader would drop other characters at either end, and read what is left.
  const auto is_plain = [](char letter) { return letter >= ' ' && letter <= '~'; };
  if (smiles.empty() || smiles.size() > kLongestSmiles || !std::ranges::all_of(smiles, is_plain)) return {};
  std::vector<int> bits;
  try {
    RDKit::SmilesParserParams parameters;
    parameters.parseName = false;  // or "CC O" would be ethane, with the name O
    const std::unique_ptr<RDKit::RWMol> molecule(RDKit::SmilesToMol(smiles, parameters));
    if (!molecule) return {};
    const std::unique_ptr<ExplicitBitVect> fingerprint(RDKit::MorganFingerprints::getFingerprintAsBitVect(
        *molecule, static_cast<unsigned>(options.radius), static_cast<unsigned>(options.bits)));
    fingerprint->getOnBits(bits);
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception&) {
    return {};  // such as an impossible valence
  }
  return bits;
}

}  // namespace

std::string rdkit_version() {
  return RDKit::rdkitVersion;
}

BitRows morgan_fingerprints(const std::vector<std::string>& smiles, const MorganOptions& options,
                            const std::function<void(Index)>& progress) {
  options.validate();
  BitRows fingerprints(std::ssize(smiles), options.bits);
  std::mutex reporting;
  Index done = 0;
  parallel_blocks(std::ssize(smiles), 256, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) {
      for (const int bit : morgan_bits(smiles[i], options)) fingerprints.set(i, bit);
    }
    const std::scoped_lock lock(reporting);
    done += count;
    if (progress) progress(done);
  });
  return fingerprints;
}

}  // namespace sober

#else

namespace sober {

std::string rdkit_version() {
  return "";
}

BitRows morgan_fingerprints(const std::vector<std::string>& /*smiles*/, const MorganOptions& /*options*/,
                            const std::function<void(Index)>& /*progress*/) {
  throw InputError("this build cannot read SMILES: install RDKit, and build with -DSOBER_RDKIT=ON");
}

}  // namespace sober

#endif
