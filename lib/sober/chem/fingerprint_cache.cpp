#include "sober/chem/fingerprint_cache.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "sober/core/files/durable_file.hpp"
#include "sober/core/stopwatch.hpp"

namespace sober {
namespace {

constexpr std::size_t kFewestCachedSmiles = 1000;
constexpr double kSecondsBetweenFingerprintReports = 2;

uLong crc_of_text(std::string_view text, uLong start) {
  return crc32_z(start, reinterpret_cast<const Bytef*>(text.data()), text.size());
}

/// Two unrelated checksums of the SMILES: FNV-1a in 64 bits, and CRC-32.
std::string fingerprint_file_name(const std::vector<std::string>& smiles, const MorganOptions& options) {
  std::uint64_t hash = 0xcbf29ce484222325ULL;
  uLong checksum = 0;
  for (const std::string& text : smiles) {
    const std::string_view with_end(text.c_str(), text.size() + 1);
    for (const char letter : with_end) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3ULL;
    checksum = crc_of_text(with_end, checksum);
  }
  return fmt::format("morgan1-{}-{}-{}-{}-{:x}-{:x}.bits", rdkit_version(), options.radius, options.bits,
                     smiles.size(), hash, checksum);
}

std::string_view fingerprint_bytes(const BitRows& rows) {
  return {reinterpret_cast<const char*>(rows.row(0)), sizeof(std::uint64_t) * rows.words() * rows.size()};
}

/// A file is the packed rows, then this.
std::string fingerprint_seal(const BitRows& rows) {
  return std::to_string(crc_of_text(fingerprint_bytes(rows), 0));
}

std::optional<BitRows> read_fingerprint_file(const std::filesystem::path& file, Index count, Index bits) {
  std::ifstream stream(file, std::ios::binary);
  if (!stream) return std::nullopt;
  BitRows rows(count, bits);
  std::string seal;
  stream.read(reinterpret_cast<char*>(rows.row(0)), std::ssize(fingerprint_bytes(rows))) >> seal;
  if (seal != fingerprint_seal(rows)) return std::nullopt;
  return rows;
}

}  // namespace

std::filesystem::path standard_cache_folder() {
  if (const char* chosen = std::getenv("SOBER_CACHE_DIR")) return chosen;
  for (const auto& [variable, below] :
       {std::pair("XDG_CACHE_HOME", "sober-run"), {"HOME", ".cache/sober-run"}}) {
    const char* base = std::getenv(variable);
    if (base != nullptr && *base != '\0') return std::filesystem::path(base) / below;
  }
  return {};
}

BitRows cached_fingerprints(const std::vector<std::string>& smiles, const MorganOptions& options,
                            const std::filesystem::path& folder, const LoadReporter& reporter) {
  const bool cached = !folder.empty() && smiles.size() >= kFewestCachedSmiles;
  const auto file = cached ? folder / fingerprint_file_name(smiles, options) : std::filesystem::path();
  if (cached) {
    if (auto rows = read_fingerprint_file(file, std::ssize(smiles), options.bits)) return std::move(*rows);
  }
  Stopwatch since_report;
  BitRows rows = morgan_fingerprints(smiles, options, [&](Index done) {
    if (since_report.seconds() < kSecondsBetweenFingerprintReports) return;
    since_report.lap();
    reporter.progress(fmt::format("Fingerprints: {} of {}", done, smiles.size()));
  });
  if (!cached) return rows;
  try {
    std::filesystem::create_directories(folder);
    replace_file(file, {fingerprint_bytes(rows), fingerprint_seal(rows)});
  } catch (const std::runtime_error&) {
    reporter.notice("The fingerprints could not be cached in " + folder.string() +
                    ". Set SOBER_CACHE_DIR to a folder that can be written.");
  }
  return rows;
}

}  // namespace sober
