#include "sober/config/problems/dimacs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/files/text_file.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

// Above the 2^63 that the format allows, and low enough for sums of squares to stay finite.
constexpr double kLargestClauseWeight = 1e30;

/// Takes the next word off `line`; empty at its end.
std::string_view take_dimacs_word(std::string_view& line) {
  line = without_padding(line);
  std::size_t length = 0;
  // 0xC2 starts a no-break space, which text pasted from a page has between its words.
  while (length < line.size() && line[length] != ' ' && line[length] != '\t' &&
         (length == 0 || line[length] != '\xC2'))
    ++length;
  const std::string_view word = line.substr(0, length);
  line.remove_prefix(length);
  return word;
}

class DimacsParser {
 public:
  explicit DimacsParser(std::string source) : source_(std::move(source)) {}

  WeightedFormula parse(std::string_view text) && {
    while (!text.empty()) {
      const std::size_t length = std::min(text.find('\n'), text.size());
      const std::string_view line = without_padding(text.substr(0, length));
      text.remove_prefix(std::min(length + 1, text.size()));
      ++line_;
      if (line == "%") break;  // SATLIB's end mark
      read_line(line);
    }
    check_complete();
    return std::move(formula_);
  }

 private:
  void read_line(std::string_view line) {
    if (line.starts_with('c') || line.starts_with('C')) return;
    for (auto word = take_dimacs_word(line); !word.empty(); word = take_dimacs_word(line)) {
      if (word == "p" || word == "P") {
        read_header(line);
        return;
      }
      if (!clause_open_) {
        open_clause();
        if (weighted_) {
          read_weight(word);
          continue;
        }
      }
      read_literal(word);
    }
  }

  void read_header(std::string_view line) {
    if (declared_clauses_ || !formula_.clauses.empty())
      fail("the 'p' line must come once, before the clauses");
    const std::string format = folded_name(take_dimacs_word(line));
    if (format != "wcnf" && format != "cnf")
      fail("the format is " + quoted_excerpt(format) + ", but must be wcnf or cnf");
    weighted_ = format == "wcnf";
    formula_.variable_count =
        whole_number(take_dimacs_word(line), "the number of variables", 1, kMaxDimacsVariables);
    declared_clauses_ = whole_number(take_dimacs_word(line), "the number of clauses", 1, kMaxDimacsClauses);
    if (const std::string_view top = take_dimacs_word(line); !top.empty()) top_ = weight(top);
    if (!take_dimacs_word(line).empty()) fail("the 'p' line has more than three numbers");
  }

  void open_clause() {
    if (std::ssize(formula_.clauses) == kMaxDimacsClauses) {
      fail("there are more than the limit of " + std::to_string(kMaxDimacsClauses) + " clauses");
    }
    formula_.clauses.emplace_back();
    clause_open_ = true;
  }

  void read_weight(std::string_view word) {
    Clause& clause = formula_.clauses.back();
    clause.hard = word == "h" || word == "H";
    if (clause.hard) return;
    clause.weight = weight(word);
    clause.hard = clause.weight >= top_;
  }

  void read_literal(std::string_view word) {
    const Index largest = declared_clauses_ ? formula_.variable_count : kMaxDimacsVariables;
    const Index literal = whole_number(word, "a literal", -largest, largest);
    clause_open_ = literal != 0;
    if (clause_open_) formula_.clauses.back().literals.push_back(static_cast<int>(literal));
    formula_.variable_count = std::max(formula_.variable_count, std::abs(literal));
  }

  void check_complete() const {
    if (clause_open_) fail("the last clause does not end with 0; is the file cut short?");
    if (declared_clauses_ && *declared_clauses_ != std::ssize(formula_.clauses)) {
      throw InputError(fmt::format("{}: the 'p' line promises {} clauses, but there are {}", source_,
                                   *declared_clauses_, formula_.clauses.size()));
    }
    if (formula_.variable_count == 0) throw InputError(source_ + ": there is no clause with a variable");
  }

  [[nodiscard]] double weight(std::string_view word) const {
    const std::optional<double> value = dimacs_number(word);
    if (value && *value >= 0 && *value <= kLargestClauseWeight) return *value;
    fail("a weight is " + quoted_excerpt(word) + ", but must be a number from 0 to 1e30");
  }

  [[nodiscard]] Index whole_number(std::string_view word, const char* what, Index lowest,
                                   Index highest) const {
    const std::optional<double> value = dimacs_number(word);
    if (value && *value == std::round(*value) && *value >= static_cast<double>(lowest) &&
        *value <= static_cast<double>(highest)) {
      return static_cast<Index>(*value);
    }
    fail(fmt::format("{} is {}, but must be a whole number from {} to {}", what, quoted_excerpt(word), lowest,
                     highest));
  }

  /// The format has no commas, and nothing in a file could say what one means.
  static std::optional<double> dimacs_number(std::string_view word) {
    return word.find(',') == std::string_view::npos ? parse_number(word) : std::nullopt;
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format("{}, line {}: {}", source_, line_, cause));
  }

  std::string source_;
  std::size_t line_ = 0;
  WeightedFormula formula_;
  std::optional<Index> declared_clauses_;
  double top_ = kInfinity;
  bool weighted_ = true;
  bool clause_open_ = false;
};

}  // namespace

WeightedFormula parse_dimacs(std::string_view text, const std::string& source) {
  return DimacsParser(source).parse(text);
}

WeightedFormula read_dimacs(const std::filesystem::path& path) {
  return parse_dimacs(read_text_file(path), path.string());
}

}  // namespace sober
