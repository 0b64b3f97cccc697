#include "sober/tables/library_reader.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <zlib.h>

#include <string>
#include <vector>

#include "sober/core/random.hpp"
#include "support/mentions.hpp"
#include "support/scratch_folder.hpp"

namespace sober::test {
namespace {

struct WrittenLibrary {
  std::string text;
  /// "ROW LINE ID SMILES" of each molecule.
  std::vector<std::string> expected = {};
};

/// `pattern` makes a record from the SMILES and the id. `line_in_record` is where the reader places it.
WrittenLibrary written_library(const std::string& header, const std::string& pattern,
                               std::size_t line_in_record, Rng& rng) {
  WrittenLibrary library{header};
  for (int row = 1; row <= 300; ++row) {
    const std::string smiles = std::string(1 + static_cast<std::size_t>(20 * rng.uniform()), 'C') + "O";
    const std::string id = fmt::format("Zé{}", row);
    const std::size_t line = std::ranges::count(library.text, '\n') + line_in_record;
    library.expected.push_back(fmt::format("{} {} {} {}", row, line, id, smiles));
    library.text += fmt::format(fmt::runtime(pattern), smiles, id);
  }
  return library;
}

std::vector<std::string> streamed_records(const std::filesystem::path& file, const LibraryOptions& options) {
  std::vector<std::string> records;
  LibraryReader reader(file, options);
  for (LibraryRecord record; reader.next(record);)
    records.push_back(fmt::format("{} {} {} {}", record.row, record.line, record.id, record.text));
  CHECK(reader.progress() == 1);
  return records;
}

/// As two members, as `cat a.gz b.gz` makes.
void write_gzipped_halves(const std::filesystem::path& file, std::string_view bytes) {
  std::filesystem::remove(file);
  for (const std::string_view half : {bytes.substr(0, bytes.size() / 2), bytes.substr(bytes.size() / 2)}) {
    gzFile stream = gzopen(file.c_str(), "ab");
    gzwrite(stream, half.data(), static_cast<unsigned>(half.size()));
    gzclose(stream);
  }
}

TEST_CASE("library reader: any format, encoding and size of piece gives the molecules that were written") {
  struct Format {
    std::string name;
    std::string header;
    std::string pattern;
    std::size_t line_in_record = 1;
  };
  const std::vector<Format> formats = {
      {"a.smi", "", "{0} {1}\n"},
      {"b.smi", "# made up\n", "{1}\t{0}\n\n"},
      {"c.cxsmiles", "smiles\tid\tMW\n", "{0}\t{1}\t12.5\n"},
      {"d.csv", "A title\n\nnote,Compound ID,SMILES\n", "\"two\nlines\",{1},{0}\n"},
      {"e.tsv", "smiles\tnote\tid\n", "{0}\t5\" tube\t{1}\n"},
      {"f.sdf", "", "{1}\n\n\n  0  0  0  0  0  0  0  0  0  0999 V2000\nM  END\n> <smiles>\n{0}\n\n$$$$\n",
       4}};
  const std::vector<TextForm> forms = {{},
                                       {.has_mark = true, .line_end = "\r\n"},
                                       {.encoding = "WINDOWS-1252", .line_end = "\r"},
                                       {.encoding = "UTF-16LE", .has_mark = true, .line_end = "\r\n"},
                                       {.encoding = "UTF-16BE"}};
  const ScratchFolder folder;
  Rng rng(1);
  for (const Format& format : formats) {
    const WrittenLibrary library = written_library(format.header, format.pattern, format.line_in_record, rng);
    for (const TextForm& form : forms) {
      const std::string bytes = encode_text(library.text, form);
      const LibraryOptions options{.piece_bytes = 400 + static_cast<std::size_t>(600 * rng.uniform())};
      // Only RDKit can tell that the SMILES come second.
      if (format.name == "b.smi" && rdkit_version().empty()) continue;
      INFO(format.name, " ", form.encoding, " ", options.piece_bytes);
      CHECK((streamed_records(folder.write(format.name, bytes), options) == library.expected));
      const auto gzipped = folder.path() / (format.name + ".gz");
      write_gzipped_halves(gzipped, bytes);
      CHECK((streamed_records(gzipped, options) == library.expected));
    }
  }
}

TEST_CASE("library reader: a fault far into the file is named by its line") {
  const ScratchFolder folder;
  Rng rng(2);
  const std::string text = written_library("smiles,id\n", "{0},{1}\n", 1, rng).text;
  const auto refusal = [&](const std::filesystem::path& file) {
    return refusal_of([&] { streamed_records(file, {.piece_bytes = 500}); });
  };
  check_mentions(refusal(folder.write("wide.csv", text + "CC,a,b\n")), {"wide.csv, row 302", "3 cells"});
  check_mentions(refusal(folder.write("other.csv", "structure,id\nCC,a\n")), {"no column 'smiles'"});
  const auto cut = folder.path() / "cut.csv.gz";
  write_gzipped_halves(cut, text);
  std::filesystem::resize_file(cut, std::filesystem::file_size(cut) - 20);
  check_mentions(refusal(cut), {"cut.csv.gz", "cut short"});
}

TEST_CASE("library reader: a molfile is converted on demand, and a field may be the id" *
          doctest::skip(rdkit_version().empty())) {
  const ScratchFolder folder;
  LibraryReader reader(folder.write("one.sdf",
                                    "water\n\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n"
                                    "    0.0000    0.0000    0.0000 O   0  0\nM  END\n> <Catalog>\nZ1\n"),
                       {.id = "catalog"});
  LibraryRecord record;
  REQUIRE(reader.next(record));
  CHECK(record.smiles() == "O");
  CHECK(record.id == "Z1");
  CHECK_FALSE(reader.next(record));
  check_mentions(refusal_of([&] { LibraryReader(folder.path() / "one.sdf", {.id = "lot"}); }),
                 {"one.sdf", "no field 'lot'", "'Catalog'"});
}

}  // namespace
}  // namespace sober::test
