#include "sober/trace/trace_table.hpp"

#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "sober/tables/cell_text.hpp"
#include "sober/tables/csv_writer.hpp"
#include "sober/tables/results_table.hpp"
#include "sober/trace/trace_json.hpp"

namespace sober {
namespace {

void write_trace_cell(CsvWriter& writer, const Json& cell) {
  if (cell.is_null()) {
    writer.empty();
  } else if (cell.is_string()) {
    writer.text(cell.get<std::string>());
  } else {
    writer.number_text(json_text(cell));
  }
}

/// A trace of one plain objective does not name it, unless its config does.
std::vector<std::string> trace_output_names(const Json& trace, const Problem& problem) {
  if (trace.contains("outputs")) return trace.at("outputs").get<std::vector<std::string>>();
  return {problem.aims ? trace.at("config").at("problem").value("objective", problem.objective_name)
                       : problem.objective_name};
}

void write_trace_rows(CsvWriter& writer, const Json& round, const std::vector<std::string>& outputs,
                      std::size_t variables) {
  for (std::size_t j = 0; j < round.at("points").size(); ++j) {
    const Json& point = round.at("points").at(j);
    if (point.size() != variables) throw std::invalid_argument("a point does not have every variable");
    for (const Json& cell : point) write_trace_cell(writer, cell);
    for (const std::string& name : outputs) {
      const Json& value =
          (round.contains("outputs") ? round.at("outputs").at(name) : round.at("values")).at(j);
      write_trace_cell(writer, value.is_null() ? Json("failed") : value);
    }
    writer.end_row();
  }
}

}  // namespace

bool is_named_like_trace(const std::filesystem::path& file) {
  const std::string name = folded_name(file.filename().string());
  return name.ends_with(".json") || name.ends_with(".json.old");
}

Table results_table_of_trace(const std::filesystem::path& file, const Problem& problem) {
  std::ostringstream text;
  read_trace_json(file, nullptr, [&](const Json& trace) {
    const auto variables = trace.at("variables").get<std::vector<std::string>>();
    const std::vector<std::string> outputs = trace_output_names(trace, problem);
    CsvWriter writer(text);
    writer.texts(variables).texts(outputs).end_row();
    if (trace.contains("given")) write_trace_rows(writer, trace.at("given"), outputs, variables.size());
    for (const Json& round : trace.at("iterations"))
      write_trace_rows(writer, round, outputs, variables.size());
  });
  return parse_table(text.str(), file.string(), {.expected_columns = result_columns(problem)});
}

}  // namespace sober
