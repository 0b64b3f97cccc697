#include "sober/tables/smiles_file.hpp"

#include <algorithm>
#include <string_view>

#include "sober/core/files/text_file.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

// None of them occurs in a SMILES.
constexpr std::string_view kSmilesSeparators = " \t,;";

std::string_view first_smiles_word(std::string_view line) {
  line = without_padding(line);
  if (line.starts_with('#')) return {};
  line = line.substr(0, std::min(line.find_first_of(kSmilesSeparators), line.find("\u00A0")));
  while (line.starts_with('"')) line.remove_prefix(1);
  while (line.ends_with('"')) line.remove_suffix(1);
  return line;
}

bool header_line_names(std::string_view line, const std::string& column) {
  const auto spaced = [](std::string_view text) {
    std::string words(text);
    std::ranges::replace_if(
        words, [](char c) { return c == '"' || kSmilesSeparators.find(c) != std::string_view::npos; }, ' ');
    return folded_name("| " + words + " |");
  };
  const std::string wanted = spaced(column);
  return spaced(line).find(wanted.substr(1, wanted.size() - 2)) != std::string::npos;
}

}  // namespace

bool is_smiles_file(const std::filesystem::path& file) {
  std::filesystem::path name = folded_name(file.filename().string());
  if (name.extension() == ".gz") name = name.stem();
  return name.extension() == ".smi" || name.extension() == ".smiles" || name.extension() == ".ism";
}

Table read_smiles_file(const std::filesystem::path& file, const std::string& smiles_column,
                       const std::string& objective_column) {
  const std::string text = read_text_file(file);
  // One line for each of the file's, so that messages give the right numbers.
  std::string words;
  bool started = false;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    const std::string_view line = std::string_view(text).substr(start, end - start);
    const std::string_view word = first_smiles_word(line);
    const bool is_header = !started && !word.empty() && header_line_names(line, smiles_column);
    if (is_header && (header_line_names(line, objective_column) || !header_line_names(word, smiles_column)))
      return {text, file.string(), {.expected_columns = {smiles_column, objective_column}}};
    started = started || !word.empty();
    if (!is_header) words += word;
    words += '\n';
  }
  return {words, file.string(), {.delimiter = '\t', .headerless = true}};
}

}  // namespace sober
