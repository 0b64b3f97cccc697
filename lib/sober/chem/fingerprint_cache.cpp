#include "sober/chem/fingerprint_cache.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <zlib.h>

#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "sober/chem/fingerprint.hpp"
#include "sober/core/files/durable_file.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/stopwatch.hpp"

namespace sober {
namespace {

constexpr std::size_t kFewestCachedSmiles = 1000;
constexpr Index kConversionsPerTask = 64;
constexpr double kSecondsBetweenFingerprintReports = 2;

uLong crc_of_text(std::string_view text, uLong start) {
  return crc32_z(start, reinterpret_cast<const Bytef*>(text.data()), text.size());
}

/// Their number, and two unrelated checksums: FNV-1a in 64 bits, and CRC-32.
template <class Text>
std::string digest_of_texts(const std::vector<Text>& texts) {
  std::uint64_t hash = 0xcbf29ce484222325ULL;
  uLong checksum = 0;
  for (const Text& text : texts) {
    for (const std::string_view part : {std::string_view(text), std::string_view("\0", 1)}) {
      for (const char letter : part) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3ULL;
      checksum = crc_of_text(part, checksum);
    }
  }
  return fmt::format("{}-{:x}-{:x}", texts.size(), hash, checksum);
}

std::string fingerprint_file_name(const std::vector<std::string>& smiles, const FingerprintOptions& options) {
  return fmt::format("{}-{}.bits", fingerprint_recipe(options), digest_of_texts(smiles));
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

/// A file is a SMILES a line, then their digest.
std::optional<std::vector<std::string>> read_cached_lines(const std::filesystem::path& file,
                                                          std::size_t count) {
  std::ifstream stream(file, std::ios::binary);
  std::vector<std::string> lines(count);
  for (std::string& line : lines) std::getline(stream, line);
  std::string seal;
  if (!(stream >> seal) || seal != digest_of_texts(lines)) return std::nullopt;
  return lines;
}

std::vector<std::string> cached_conversion(std::string_view kind, std::string (*convert)(std::string_view),
                                           const std::vector<std::string_view>& texts,
                                           const std::filesystem::path& folder) {
  const bool cached = !folder.empty() && texts.size() >= kFewestCachedSmiles;
  const auto file = cached
                        ? folder / fmt::format("{}-{}-{}.smi", kind, rdkit_version(), digest_of_texts(texts))
                        : std::filesystem::path();
  if (cached) {
    if (auto lines = read_cached_lines(file, texts.size())) return std::move(*lines);
  }
  std::vector<std::string> lines(texts.size());
  parallel_blocks(std::ssize(texts), kConversionsPerTask, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) lines[i] = convert(texts[i]);
  });
  if (!cached) return lines;
  try {
    std::filesystem::create_directories(folder);
    replace_file(file, {fmt::format("{}\n", fmt::join(lines, "\n")), digest_of_texts(lines)});
  } catch (const std::runtime_error&) {
    return lines;  // The fingerprints meet the same folder, and give the notice.
  }
  return lines;
}

}  // namespace

std::vector<std::string> cached_canonical_smiles(const std::vector<std::string_view>& smiles,
                                                 const std::filesystem::path& folder) {
  return cached_conversion("canonical1", canonical_smiles, smiles, folder);
}

std::vector<std::string> cached_molfile_smiles(const std::vector<std::string_view>& molfiles,
                                               const std::filesystem::path& folder) {
  return cached_conversion("molfile1", molfile_smiles, molfiles, folder);
}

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
  return cached_fingerprints_of(smiles, options.as_fingerprint(), folder, reporter);
}

BitRows cached_fingerprints_of(const std::vector<std::string>& smiles, const FingerprintOptions& options,
                               const std::filesystem::path& folder, const LoadReporter& reporter) {
  const bool cached = !folder.empty() && smiles.size() >= kFewestCachedSmiles;
  const auto file = cached ? folder / fingerprint_file_name(smiles, options) : std::filesystem::path();
  if (cached) {
    if (auto rows = read_fingerprint_file(file, std::ssize(smiles), 64 * options.words()))
      return std::move(*rows);
  }
  Stopwatch since_report;
  BitRows rows = fingerprints_of(smiles, options, [&](Index done) {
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
