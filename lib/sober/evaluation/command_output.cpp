#include "sober/evaluation/command_output.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/table.hpp"
#include "sober/trace/trace_json.hpp"

namespace sober {
namespace {

/// Stricter than a table's cell, as "1,234" or "12 345" on a line may well be two numbers.
std::optional<double> printed_number(std::string_view line) {
  std::string text(line.substr(line.starts_with('+') && !line.starts_with("+-") ? 1 : 0));
  // Fortran's double precision: 1.5D+00.
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
  double value = 0;
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
  if (parsed.ec != std::errc() || parsed.ptr != text.data() + text.size()) return std::nullopt;
  return value;
}

/// From each output's own outcome. It has failed only if all of those have, and then as the first did.
Outcome joined_outcome(const std::vector<Outcome>& parts, const Problem& problem) {
  if (!problem.aims || std::ranges::none_of(parts, &std::string::empty, &Outcome::failure)) return parts[0];
  Vector outputs(std::ssize(parts));
  for (Index k = 0; k < outputs.size(); ++k) outputs[k] = parts[k].value;
  return Outcome::of_outputs(std::move(outputs));
}

/// With each bare value that reads as a number in quotes. Python prints NaN and Infinity, printf nan and
/// -inf, and bc .5, none of which JSON has.
std::string with_numbers_quoted(std::string_view line) {
  std::string text;
  while (!line.empty()) {
    std::size_t length = 1;
    if (line[0] == '"') {
      while (length < line.size() && line[length] != '"') length += line[length] == '\\' ? 2 : 1;
      ++length;
    } else {
      length = std::max<std::size_t>(line.find_first_of("\"{}[],: \t"), 1);
    }
    const std::string token(line.substr(0, length));
    text += printed_number(token) ? '"' + token + '"' : token;
    line.remove_prefix(token.size());
  }
  return text;
}

Outcome json_field_outcome(const Json& object, const std::string& name) {
  const auto field = object.find(name);
  if (field == object.end()) return Outcome::failed("the command's last line has no " + quoted_excerpt(name));
  if (field->is_boolean()) return {field->get<bool>() ? 1.0 : 0.0};
  if (const auto value = field->is_string() ? printed_number(field->get<std::string>()) : std::nullopt)
    return {*value};
  return Outcome::failed(fmt::format("the command's {}, {}, is not a number", quoted_excerpt(name),
                                     quoted_excerpt(json_text(*field))));
}

std::optional<Outcome> json_line_outcome(std::string_view line, const Problem& problem) {
  const std::string text = with_numbers_quoted(line);
  try {
    check_json_limits(text);
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
  const Json object = Json::parse(text, nullptr, false);
  if (!object.is_object()) return std::nullopt;
  std::vector<Outcome> parts;
  for (const std::string& name : problem.output_names()) parts.push_back(json_field_outcome(object, name));
  return joined_outcome(parts, problem);
}

Outcome batch_cell_outcome(const Table& table, std::size_t row, std::size_t column) {
  try {
    if (const auto value = table.try_number(row, column)) return {*value};
  } catch (const InputError& ambiguity) {
    return Outcome::failed(ambiguity.what());
  }
  return Outcome::failed("the command's value, " + quoted_excerpt(table.text(row, column)) +
                         ", is not a number");
}

bool give_same_values(const Outcome& a, const Outcome& b) {
  if (a.outputs.size() == 0 || b.outputs.size() == 0) return a.value == b.value;
  return (a.outputs.array() == b.outputs.array() || (a.outputs.array().isNaN() && b.outputs.array().isNaN()))
      .all();
}

}  // namespace

Outcome last_line_outcome(const StreamTail& output, const Problem& problem) {
  const std::size_t last = output.text.find_last_not_of(" \t\r\n");
  if (last == std::string::npos) return Outcome::failed("the command printed no value");
  const std::size_t before = output.text.find_last_of("\r\n", last);
  const std::size_t first = before == std::string::npos ? 0 : before + 1;
  std::string_view line = without_padding(std::string_view(output.text).substr(first, last + 1 - first));
  if (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
  const std::vector<std::string> names = problem.output_names();
  if (!(output.cut && first == 0)) {
    if (const auto value = printed_number(line); value && names.size() == 1)
      return joined_outcome({{*value}}, problem);
    if (auto outcome = json_line_outcome(line, problem)) return std::move(*outcome);
  }
  return Outcome::failed(
      "the command's last line, " + quoted_excerpt(line) + ", is not a " +
      (names.size() == 1 ? "number" : "JSON object of " + quoted_list(names) + " on one line"));
}

std::map<double, Outcome> batch_table_outcomes(const StreamTail& output, const Problem& problem) {
  const std::string source = "the command's output";
  if (output.cut) throw InputError(fmt::format("{} is over {} MiB", source, kKeptBatchBytes >> 20));
  if (without_padding(output.text).empty()) throw InputError("the command printed no table");
  std::vector<std::string> names = problem.output_names();
  names.insert(names.begin(), "id");
  const Table table = parse_table(output.text, source, {.expected_columns = names});
  const std::size_t id_column = table.column("id");
  std::vector<std::size_t> value_columns;
  for (const std::string& name : problem.output_names()) value_columns.push_back(table.column(name));
  std::map<double, Outcome> found;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto id = printed_number(table.text(row, id_column));
    if (!id || std::isnan(*id)) continue;
    std::vector<Outcome> parts;
    parts.reserve(value_columns.size());
    for (const std::size_t column : value_columns) parts.push_back(batch_cell_outcome(table, row, column));
    const Outcome outcome = joined_outcome(parts, problem);
    const auto [entry, is_new] = found.emplace(*id, outcome);
    if (!is_new && !give_same_values(entry->second, outcome)) {
      entry->second = Outcome::failed("the command printed differing rows for id " + format_number(*id));
    }
  }
  return found;
}

}  // namespace sober
