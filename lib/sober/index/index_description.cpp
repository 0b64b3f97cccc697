#include "sober/index/index_description.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <random>
#include <system_error>

#include "sober/core/error.hpp"
#include "sober/core/files/durable_file.hpp"
#include "sober/core/files/text_file.hpp"
#include "sober/index/plain_bytes.hpp"

namespace sober {
namespace {

constexpr const char* kDescriptionName = "index.json";
constexpr const char* kIndexFormatName = "sober-run index";
constexpr std::size_t kLongestDescription = std::size_t{64} << 20;
// A shard is made in memory.
constexpr Index kMostRowsPerShard = 1'000'000;

std::string description_text(const IndexDescription& description) {
  const IndexOptions& options = description.options;
  nlohmann::ordered_json json = {{"format", kIndexFormatName},
                                 {"format_version", kIndexFormatVersion},
                                 {"fingerprint", fingerprint_name(options.fingerprint.kind)},
                                 {"fingerprint_radius", options.fingerprint.radius},
                                 {"fingerprint_bits", options.fingerprint.bits},
                                 {"recipe", description.recipe},
                                 {"smiles", options.smiles},
                                 {"id", options.id},
                                 {"sheet", options.sheet},
                                 {"bare", options.bare},
                                 {"rows_per_shard", options.rows_per_shard}};
  for (const IndexedLibrary& library : description.libraries)
    json["libraries"].push_back({{"name", library.name}, {"bytes", library.bytes}});
  return json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
}

IndexDescription description_of(const nlohmann::json& json) {
  if (json.at("format") != kIndexFormatName) throw InputError("it does not describe an index");
  if (const auto version = json.at("format_version").get<Index>(); version != kIndexFormatVersion) {
    throw InputError(fmt::format(
        "it has format version {}, and this sober-run reads version {}. Use the sober-run that made it, or "
        "index the libraries again in a new folder",
        version, kIndexFormatVersion));
  }
  const auto& names = fingerprint_names();
  const auto kind = std::ranges::find(names, json.at("fingerprint").get<std::string>());
  if (kind == names.end()) throw InputError("its kind of fingerprint is unknown");
  IndexDescription description{
      .libraries = {},
      .options = {.fingerprint = {static_cast<FingerprintKind>(kind - names.begin()),
                                  json.at("fingerprint_radius"), json.at("fingerprint_bits")},
                  .smiles = json.at("smiles"),
                  .id = json.at("id"),
                  .sheet = json.at("sheet"),
                  .bare = json.at("bare"),
                  .rows_per_shard = json.at("rows_per_shard")},
      .recipe = json.at("recipe")};
  for (const auto& library : json.at("libraries"))
    description.libraries.push_back({library.at("name"), library.at("bytes")});
  if (description.libraries.empty()) throw InputError("it lists no library");
  description.options.validate();
  return description;
}

void refuse_other_description(const std::filesystem::path& folder, const IndexDescription& wanted) {
  const auto flattened = [](const IndexDescription& description) {
    return nlohmann::json::parse(description_text(description)).flatten();
  };
  const nlohmann::json old = flattened(read_index_description(folder));
  const nlohmann::json now = flattened(wanted);
  for (const nlohmann::json* side : {&old, &now}) {
    for (const auto& item : side->items()) {
      const auto shown = [&](const nlohmann::json& json) {
        return json.contains(item.key()) ? json[item.key()].dump() : "nothing";
      };
      if (shown(old) == shown(now)) continue;
      throw InputError(
          fmt::format("{} holds another index: its {} has {} for {}, and this command {}. Give the same "
                      "libraries, in the "
                      "same order and with the same options, or choose a new --out.",
                      folder.string(), kDescriptionName, shown(old), item.key().substr(1), shown(now)));
    }
  }
}

bool has_visible_files(const std::filesystem::path& folder) {
  std::error_code error;
  const std::filesystem::directory_iterator entries(folder, error);
  return std::any_of(begin(entries), end(entries),
                     [](const auto& entry) { return !entry.path().filename().string().starts_with('.'); });
}

}  // namespace

void IndexOptions::validate() const {
  fingerprint.validate();
  if (rows_per_shard < 1 || rows_per_shard > kMostRowsPerShard) {
    throw InputError(
        fmt::format("rows_per_shard is {}, but {}", rows_per_shard, integer_rule(1, kMostRowsPerShard)));
  }
}

ShardPlace IndexDescription::place(Index library, Index number) const {
  // Only this library counts, so that the cost does not grow with their number.
  return {checksum_of(description_text({{libraries[library]}, options, recipe})),
          static_cast<std::uint32_t>(library), static_cast<std::uint32_t>(number),
          static_cast<std::uint32_t>(options.fingerprint.words())};
}

bool is_index(const std::filesystem::path& folder) {
  std::error_code error;
  return std::filesystem::is_regular_file(folder / kDescriptionName, error);
}

IndexDescription read_index_description(const std::filesystem::path& folder) {
  const std::filesystem::path file = folder / kDescriptionName;
  const std::string text = read_text_file(file, kLongestDescription);
  try {
    return description_of(nlohmann::json::parse(text));
  } catch (const nlohmann::json::exception& error) {
    throw InputError(fmt::format(
        "{}: it is damaged ({}). Delete it, and repeat the `sober-run index` command: whole shards are kept.",
        file.string(), error.what()));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}.", file.string(), error.what()));
  }
}

void begin_index(const std::filesystem::path& folder, const IndexDescription& description) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!std::filesystem::is_directory(folder, error))
    throw InputError(folder.string() + " is no folder, and cannot be made one.");
  // In this order, as another task may be starting too: its description comes before its other files.
  const bool is_foreign = has_visible_files(folder) &&
                          !std::filesystem::exists(shard_path(folder, description.place(0, 0)), error);
  if (!is_index(folder)) {
    if (is_foreign)
      throw InputError(folder.string() + " holds other files, and no index. Choose a new or empty folder.");
    // Each task needs a draft of its own.
    const auto draft = folder / fmt::format(".{}.{}.{}", kDescriptionName, getpid(), std::random_device()());
    replace_file(draft, {description_text(description)});
    std::filesystem::rename(draft, folder / kDescriptionName, error);
    if (error) throw RunError(fmt::format("cannot write in {}: {}", folder.string(), error.message()));
  }
  refuse_other_description(folder, description);
}

std::filesystem::path shard_path(const std::filesystem::path& folder, const ShardPlace& place) {
  return folder / fmt::format("{:04}-{:06}.shard", place.library, place.number);
}

}  // namespace sober
