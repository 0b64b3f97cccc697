// Each reader must accept its input or throw InputError: anything else, and any crash or hang, is a fault.

#include <sys/mman.h>
#include <unistd.h>
#include <zip.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "sober/config/problems/constraint_text.hpp"
#include "sober/config/problems/dimacs.hpp"
#include "sober/core/error.hpp"
#include "sober/core/files/durable_file.hpp"
#include "sober/core/files/text_file.hpp"
#include "sober/evaluation/command_output.hpp"
#include "sober/index/shard_file.hpp"
#include "sober/problems/fronts.hpp"
#include "sober/space/rules/mend.hpp"
#include "sober/space/rules/simplify.hpp"
#include "sober/tables/sdf_file.hpp"
#include "sober/tables/smiles_file.hpp"
#include "sober/tables/spectrum_file.hpp"
#include "sober/tables/table.hpp"
#include "sober/trace/trace_reader.hpp"
#include "sober/trace/trace_table.hpp"

namespace sober {

void feed_table(const std::string& bytes) {
  TableOptions options;
  if (bytes.size() % 2 == 0) options.expected_columns = {"x0", "value"};
  const Table table = parse_table(bytes, "input", options);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (std::size_t column = 0; column < table.columns(); ++column)
      static_cast<void>(table.try_number(row, column));
  }
}

/// A change to a zip file seldom gets past its checksums. So any other input is taken as the parts of a
/// workbook, with form feeds between them, and zipped here.
void feed_workbook(const std::string& bytes) {
  if (bytes.starts_with("PK")) return feed_table(bytes);
  zip_source_t* buffer = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_t* archive = zip_open_from_source(buffer, ZIP_TRUNCATE, nullptr);
  zip_source_keep(buffer);
  std::string_view rest = bytes;
  for (const char* name : {"_rels/.rels", "_rels/book.rels", "book", "strings", "styles", "one", "two"}) {
    const std::string_view part = rest.substr(0, rest.find('\f'));
    rest.remove_prefix(std::min(part.size() + 1, rest.size()));
    const auto index =
        zip_file_add(archive, name, zip_source_buffer(archive, part.data(), part.size(), 0), 0);
    zip_set_file_compression(archive, index, ZIP_CM_STORE, 0);
  }
  zip_stat_t written;
  if (zip_close(archive) != 0 || zip_source_stat(buffer, &written) != 0 || zip_source_open(buffer) != 0)
    std::abort();
  std::string zipped(written.size, '\0');
  zip_source_read(buffer, zipped.data(), zipped.size());
  zip_source_free(buffer);
  feed_table(zipped);
}

void feed_sdf(const std::string& bytes) {
  parse_sdf(decode_text(bytes, "input"), "input", "smiles", "id");
}

void feed_smiles(const std::string& bytes) {
  parse_smiles_text(decode_text(bytes, "input"), "input", "smiles", "value", "id");
}

void feed_spectrum(const std::string& bytes) {
  parse_spectrum(bytes, "input");
}

void feed_dimacs(const std::string& bytes) {
  const WeightedFormula formula = parse_dimacs(decode_text(bytes, "input"), "input");
  if (formula.variable_count > 100) return;  // naming many variables is slow, and finds nothing
  const Problem problem = maxsat_problem(formula);
  problem.objective(Vector::Ones(problem.space.dimension()));
}

void feed_constraint(const std::string& bytes) {
  static const Space space({Variable::continuous("a", 0, 1), Variable::integer("b", -2, 3),
                            Variable::numeric_ordinal("flow rate", {1, 2, 5}), Variable::binary("x_1"),
                            Variable::categorical("s", {"water", "oil"}),
                            Variable::ordinal("g", {"low", "high"})});
  static const Conditions conditions(space.variables());
  // Reading a rule is of little use unless it can then be applied.
  const std::vector<NamedRule> rules = split_conjunctions({{"", parse_rule(bytes, space.variables())}});
  Rng rng(0);
  Vector point = space.sample_prior(1, rng);
  if (mend(conditions, rules, point, rng) && space.violation(point)) std::abort();
  parse_constraint(bytes, space.column_names());
}

void feed_command(const std::string& bytes) {
  static const Problem problem = osy_problem();
  last_line_outcome({bytes}, problem);
  batch_table_outcomes({bytes}, problem);
}

void feed_trace(const std::string& bytes) {
  static const int file = memfd_create("trace", 0);
  if (ftruncate(file, 0) != 0 || lseek(file, 0, SEEK_SET) != 0 || write_every_byte(file, bytes) != 0)
    std::abort();
  const std::string path = "/proc/self/fd/" + std::to_string(file);
  static const Space space({Variable::continuous("x0", -5, 10), Variable::continuous("x1", 0, 15)});
  RunDescription run = read_trace(path).run;
  run.given = nullptr;  // As read, they have no coordinates. A real run has its own.
  results_table_of_trace(path, {"custom", space});
  read_trace_to_resume(path, run, space);
}

/// Likewise past the checksums: an input that does not start as a shard does is taken as a record of one.
void feed_shard(const std::string& bytes) {
  const std::string path = "shard-" + std::to_string(getpid());
  const ShardPlace place{.words = 1};
  if (bytes.starts_with("SOBERIDX")) {
    replace_file(path, {bytes});
  } else {
    write_shard(path, place, {.rows = 1}, {"smiles", "id"}, {bytes});
  }
  ShardFile shard(path, place);
  shard.read(0, shard.molecules(), [](const ShardRecord& record) {
    if (*std::ranges::max_element(record.bits) >= 64 || record.cell(kIdCell).size() > record.cells.size())
      std::abort();
  });
}

}  // namespace sober

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    sober::SOBER_FUZZED_READER(std::string(data, data + size));
  } catch (const sober::InputError&) {
  }
  return 0;
}
