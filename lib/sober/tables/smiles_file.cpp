#include "sober/tables/smiles_file.hpp"

#include <algorithm>
#include <array>
#include <sstream>
#include <vector>

#include "sober/chem/morgan.hpp"
#include "sober/core/files/text_file.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/csv_writer.hpp"
#include "sober/tables/molecule_text.hpp"

namespace sober {
namespace {

// None of them occurs in a SMILES, outside its extension.
constexpr std::string_view kSmilesSeparators = " \t,;";
constexpr std::string_view kUnbrokenSpace = "\u00A0";
constexpr std::array<std::string_view, 5> kSmilesExtensions = {".smi", ".smiles", ".ism", ".cxsmiles",
                                                               ".cxsmi"};
// The layout is judged on this many lines, and the SMILES is sought among this many first words, and the
// last.
constexpr std::size_t kSmilesSampleLines = 50;
constexpr std::size_t kWordsTriedAsSmiles = 4;
constexpr std::size_t kLastWord = std::string_view::npos;

using Words = std::vector<std::string_view>;

/// Views of the line. A CXSMILES extension, as in `CC(N)O |&1:1,3|`, belongs to the word before it.
Words words_of_line(std::string_view line) {
  Words words;
  for (std::size_t start = 0, end = 0; start < line.size(); start = end) {
    if (line.substr(start).starts_with(kUnbrokenSpace)) {
      end = start + kUnbrokenSpace.size();
      continue;
    }
    const bool may_extend =
        line[start] == '|' && !words.empty() && start + 1 < line.size() && line[start + 1] != ' ';
    if (const std::size_t close = may_extend ? line.find('|', start + 1) : 0;
        may_extend && close != std::string_view::npos) {
      end = close + 1;
      words.back() = {words.back().data(), line.data() + end};
      continue;
    }
    const std::string_view rest = line.substr(start, line.find_first_of(kSmilesSeparators, start) - start);
    const std::string_view word = rest.substr(0, rest.find(kUnbrokenSpace));
    end = start + std::max<std::size_t>(word.size(), 1);
    if (word.find_first_not_of('"') != std::string_view::npos) words.push_back(word);
  }
  return words;
}

std::string_view without_quotes(std::string_view text) {
  while (text.starts_with('"')) text.remove_prefix(1);
  while (text.ends_with('"')) text.remove_suffix(1);
  return text;
}

/// With one space before any extension, which is how RDKit takes it.
std::string smiles_of_word(std::string_view word) {
  const std::size_t gap = word.find_first_of(kSmilesSeparators);
  std::string smiles(without_quotes(word.substr(0, gap)));
  if (gap != std::string_view::npos) smiles.append(" ").append(word.substr(word.find('|', gap)));
  return smiles;
}

std::string_view word_at(const Words& words, std::size_t place) {
  return words[std::min(place, words.size() - 1)];
}

bool header_line_names(std::string_view line, std::string_view column) {
  const auto spaced = [](std::string_view text) {
    std::string words(text);
    std::ranges::replace_if(
        words, [](char c) { return c == '"' || kSmilesSeparators.find(c) != std::string_view::npos; }, ' ');
    return folded_name("| " + words + " |");
  };
  const std::string wanted = spaced(column);
  return !column.empty() && spaced(line).find(wanted.substr(1, wanted.size() - 2)) != std::string::npos;
}

/// The words of a line that holds a molecule or names the columns; none for any other.
Words words_of_entry(std::string_view line) {
  line = without_padding(line);
  return line.starts_with('#') || line.find_first_of(",;") == 0 ? Words() : words_of_line(line);
}

/// An id such as CO or B may be a valid SMILES, but far fewer of them are.
std::size_t place_of_smiles(const std::vector<Words>& sample) {
  if (rdkit_version().empty()) return 0;
  const auto count_valid = [&](std::size_t place) {
    return std::ranges::count_if(sample, [&](const Words& words) {
      return !canonical_smiles(smiles_of_word(word_at(words, place))).empty();
    });
  };
  std::size_t best = 0;
  auto to_beat = 2 * count_valid(0);
  for (std::size_t tried = 1; tried <= kWordsTriedAsSmiles && to_beat < std::ssize(sample); ++tried) {
    const std::size_t place = tried < kWordsTriedAsSmiles ? tried : kLastWord;
    if (const auto valid = count_valid(place); valid > to_beat) {
      best = place;
      to_beat = valid;
    }
  }
  return best;
}

struct SmilesLayout {
  /// Without any '#'; empty if there is none.
  std::string header = {};
  std::size_t header_line = 0;
  /// Of the SMILES among a line's words.
  std::size_t place = 0;
  /// Whether lines differ in their number of words, as where names hold spaces.
  bool is_ragged = false;
};

/// A comment above the first molecule is a header if it has a name for each column, that of the SMILES
/// included.
bool is_commented_header(std::string_view comment, std::string_view first_entry, std::size_t place,
                         const std::string& smiles_column) {
  const Words names = words_of_line(comment);
  if (names.empty()) return false;
  const auto tabs = std::ranges::count(comment, '\t');
  const std::string name = folded_name(without_quotes(word_at(names, place)));
  const bool names_smiles =
      name == folded_name(smiles_column) || name.ends_with("smiles") || name == "structure";
  if (tabs > 0 && tabs == std::ranges::count(first_entry, '\t') && header_line_names(comment, smiles_column))
    return true;
  return names_smiles && names.size() == words_of_line(first_entry).size();
}

SmilesLayout find_smiles_layout(std::string_view text, const std::string& smiles_column) {
  SmilesLayout layout;
  SmilesLayout commented;
  std::string_view first_entry;
  std::vector<Words> sample;
  for (std::size_t number = 1; !text.empty() && sample.size() < kSmilesSampleLines; ++number) {
    const std::string_view line = without_padding(take_line(text));
    const bool is_first = sample.empty() && layout.header.empty();
    if (is_first && line.starts_with('#'))
      commented = {
          std::string(without_padding(line.substr(std::min(line.find_first_not_of('#'), line.size())))),
          number};
    const Words words = words_of_entry(line);
    if (words.empty()) continue;
    if (is_first && header_line_names(line, smiles_column)) {
      layout = {std::string(line), number};
      continue;
    }
    if (sample.empty()) first_entry = line;
    sample.push_back(words);
  }
  const std::size_t place = layout.header.empty() ? place_of_smiles(sample) : 0;
  if (layout.header.empty() && is_commented_header(commented.header, first_entry, place, smiles_column))
    layout = commented;
  layout.place = place;
  layout.is_ragged =
      std::ranges::any_of(sample, [&](const Words& words) { return words.size() != sample[0].size(); });
  return layout;
}

/// What stands before the SMILES, or else after it: up to a tab, or all of it where names hold spaces.
std::string_view name_in_line(const Words& words, std::size_t place, bool is_ragged) {
  if (words.size() < 2) return {};
  const std::size_t first = place == 0 ? 1 : 0;
  const std::string_view last = place == 0 ? words.back() : words[std::min(place, words.size() - 1) - 1];
  const std::string_view all(words[first].data(), last.data() + last.size());
  const bool has_tabs =
      std::string_view(words[0].data(), words.back().data()).find('\t') != std::string_view::npos;
  return without_quotes(has_tabs || is_ragged ? all.substr(0, all.find('\t')) : words[first]);
}

/// The text for the reader of tables: the header is no comment, and a SMILES and its extension are one cell.
std::string as_delimited_text(std::string_view text, std::size_t first_line, const SmilesLayout& layout,
                              const std::string& smiles_column) {
  std::string table;
  for (std::size_t number = first_line; !text.empty(); ++number) {
    std::string_view line = take_line(text);
    if (number == layout.header_line) line = layout.header;
    const bool renames = number == layout.header_line && !header_line_names(line, smiles_column);
    if (without_padding(line).starts_with('#')) line = {};
    const Words words = renames || line.find('|') != std::string_view::npos ? words_of_line(line) : Words();
    const auto word = std::ranges::find_if(words, [&](std::string_view other) {
      if (renames) return other.data() == word_at(words, layout.place).data();
      return !other.starts_with('"') && other.find_first_of(kSmilesSeparators) != std::string_view::npos;
    });
    if (word != words.end()) {
      table.append(line.data(), word->data())
          .append('"' + (renames ? smiles_column : smiles_of_word(*word)) + '"');
      line = {word->data() + word->size(), line.data() + line.size()};
    }
    table.append(line).push_back('\n');
  }
  return table;
}

/// The SMILES and perhaps the name, on one line for each of the file's, so that messages give the right
/// numbers.
std::string as_named_smiles(std::string_view text, std::size_t first_line, const SmilesLayout& layout,
                            const std::vector<std::string>& header, bool keeps_names) {
  std::ostringstream table;
  CsvWriter writer(table, CsvAudience::spreadsheet, '\t');
  for (std::size_t number = first_line; !text.empty(); ++number) {
    const Words words = words_of_entry(take_line(text));
    if (number == layout.header_line) {
      writer.texts(header);
    } else if (!words.empty()) {
      writer.text(smiles_of_word(word_at(words, layout.place)));
      if (keeps_names) writer.text(name_in_line(words, layout.place, layout.is_ragged));
    }
    writer.end_row();
  }
  return table.str();
}

}  // namespace

bool is_smiles_file(const std::filesystem::path& file) {
  return std::ranges::count(kSmilesExtensions, content_extension(file)) > 0;
}

SmilesForm find_smiles_form(std::string_view text, const std::string& smiles_column,
                            const std::string& objective_column,
                            const std::optional<std::string>& id_column) {
  const SmilesLayout layout = find_smiles_layout(text, smiles_column);
  const std::string id = id_column.value_or("");
  const Words header = words_of_line(layout.header);
  const std::string header_name(name_in_line(header, layout.place, false));
  const bool is_out_of_place = header_line_names(layout.header, smiles_column) && !header.empty() &&
                               !header_line_names(word_at(header, layout.place), smiles_column);
  if (header_line_names(layout.header, objective_column) || is_out_of_place ||
      (header_line_names(layout.header, id) && column_key(header_name) != column_key(id))) {
    TableOptions options{.expected_columns = {smiles_column, objective_column}};
    if (!id.empty()) options.expected_columns.push_back(id);
    return {options, [=](std::string_view piece, std::size_t first_line) {
              return as_delimited_text(piece, first_line, layout, smiles_column);
            }};
  }

  const bool keeps_header =
      id_column && !header_name.empty() && column_key(header_name) != column_key(smiles_column);
  const std::vector<std::string> names = {smiles_column, header_name};
  return {{.expected_columns = names, .delimiter = '\t', .headerless = !keeps_header},
          [=](std::string_view piece, std::size_t first_line) {
            return as_named_smiles(piece, first_line, layout,
                                   keeps_header ? names : std::vector<std::string>(), id_column.has_value());
          }};
}

Table parse_smiles_text(std::string_view text, const std::string& source, const std::string& smiles_column,
                        const std::string& objective_column, const std::optional<std::string>& id_column) {
  const SmilesForm form = find_smiles_form(text, smiles_column, objective_column, id_column);
  return {form.delimited(text, 1), source, form.options};
}

Table read_smiles_file(const std::filesystem::path& file, const std::string& smiles_column,
                       const std::string& objective_column, const std::optional<std::string>& id_column) {
  return parse_smiles_text(read_text_file(file), file.string(), smiles_column, objective_column, id_column);
}

}  // namespace sober
