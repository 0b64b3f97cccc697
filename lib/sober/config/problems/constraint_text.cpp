#include "sober/config/problems/constraint_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <initializer_list>
#include <map>
#include <optional>
#include <system_error>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/spelling.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

struct LinearForm {
  std::map<Index, double> coefficients = {};
  double constant = 0;

  void add(const LinearForm& other, double sign) {
    for (const auto& [variable, coefficient] : other.coefficients)
      coefficients[variable] += sign * coefficient;
    constant += sign * other.constant;
  }

  void scale(double multiplier, double divisor) {
    for (auto& entry : coefficients) entry.second = entry.second * multiplier / divisor;
    constant = constant * multiplier / divisor;
  }
};

class ConstraintParser {
 public:
  ConstraintParser(std::string_view text, const std::vector<std::string>& names)
      : text_(text), names_(names) {}

  LinearConstraint parse() {
    LinearForm form = sum(0);
    const auto comparison = relation();
    if (!comparison) refuse_unexpected("+, -, *, /, <=, >= or ==");
    form.add(sum(0), -1);
    const std::size_t end = position_;
    if (relation()) refuse(end, "there is a second comparison; write each as a constraint of its own");
    if (position_ < text_.size()) refuse_unexpected("+, -, *, / or the end");

    LinearConstraint constraint{std::string(without_padding(text_)), {}, *comparison, -form.constant};
    for (const auto& [variable, coefficient] : form.coefficients) {
      if (coefficient != 0) constraint.terms.push_back({variable, coefficient});
      if (!std::isfinite(coefficient)) refuse(0, "a coefficient is too large");
    }
    if (!std::isfinite(constraint.bound)) refuse(0, "the constant is too large");
    if (constraint.terms.empty()) refuse(0, "it depends on no variable");
    return constraint;
  }

 private:
  [[noreturn]] void refuse(std::size_t position, const std::string& cause) const {
    const auto starts_character = [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; };
    const auto characters = std::count_if(text_.begin(), text_.begin() + position, starts_character);
    throw InputError(fmt::format("{}, position {}: {}", quoted_excerpt(text_), characters + 1, cause));
  }

  [[noreturn]] void refuse_unexpected(const std::string& expected) const {
    const std::string_view rest = text_.substr(position_);
    const bool strict = rest.starts_with('<') || rest.starts_with('>');
    refuse(position_, "expected " + expected + ", but " +
                          (rest.empty() ? "the text ends" : "found " + quoted_excerpt(rest)) +
                          (strict ? "; strict inequalities are not supported" : ""));
  }

  void skip_blanks() {
    while (position_ < text_.size()) {
      if (text_.substr(position_).starts_with("\u00A0")) {
        position_ += 2;
      } else if (std::isspace(static_cast<unsigned char>(text_[position_])) != 0) {
        ++position_;
      } else {
        break;
      }
    }
  }

  bool accept(std::initializer_list<std::string_view> spellings) {
    skip_blanks();
    for (const std::string_view spelling : spellings) {
      if (!text_.substr(position_).starts_with(spelling)) continue;
      position_ += spelling.size();
      return true;
    }
    return false;
  }

  std::optional<LinearConstraint::Relation> relation() {
    if (accept({"<=", "≤"})) return LinearConstraint::Relation::at_most;
    if (accept({">=", "≥"})) return LinearConstraint::Relation::at_least;
    if (accept({"==", "="})) return LinearConstraint::Relation::equal;
    return std::nullopt;
  }

  /// 1 or −1, or 0 if there is none.
  double sign() {
    if (accept({"+"})) return 1;
    return accept({"-", "−"}) ? -1 : 0;
  }

  LinearForm sum(int depth) {
    LinearForm form = product(depth);
    for (double next = sign(); next != 0; next = sign()) form.add(product(depth), next);
    return form;
  }

  LinearForm product(int depth) {
    LinearForm form = factor(depth);
    while (true) {
      const bool divides = accept({"/"});
      const std::size_t start = position_ - (divides ? 1 : 0);
      if (!divides && !accept({"*", "×", "·"})) return form;
      LinearForm other = factor(depth);
      if (!divides && form.coefficients.empty()) std::swap(form, other);
      if (!other.coefficients.empty()) {
        refuse(start,
               divides ? "dividing by a variable is not linear" : "a product of variables is not linear");
      }
      if (divides && other.constant == 0) refuse(start, "it divides by 0");
      form.scale(divides ? 1 : other.constant, divides ? other.constant : 1);
    }
  }

  LinearForm factor(int depth) {
    double signs = 1;
    for (double next = sign(); next != 0; next = sign()) signs *= next;
    LinearForm form = operand(depth);
    form.scale(signs, 1);
    return form;
  }

  LinearForm operand(int depth) {
    const std::size_t start = position_;
    if (accept({"("})) {
      if (depth == kDeepestConstraintNesting) {
        refuse(start, "brackets are nested more than " + std::to_string(kDeepestConstraintNesting) + " deep");
      }
      LinearForm form = sum(depth + 1);
      if (!accept({")"})) refuse_unexpected("')'");
      return form;
    }
    if (accept({"`"})) {
      const std::size_t end = text_.find('`', position_);
      if (end == std::string_view::npos) refuse(start, "the backquote is not closed");
      position_ = end + 1;
      return variable(text_.substr(start + 1, end - start - 1), start);
    }
    if (start < text_.size() &&
        (std::isdigit(static_cast<unsigned char>(text_[start])) != 0 || text_[start] == '.')) {
      return number();
    }
    while (continues_name()) ++position_;
    if (position_ == start) refuse_unexpected("a number, a variable or '('");
    return variable(text_.substr(start, position_ - start), start);
  }

  [[nodiscard]] bool continues_name() const {
    const std::string_view rest = text_.substr(position_);
    for (const std::string_view symbol : {"≤", "≥", "−", "×", "·", "\u00A0"}) {
      if (rest.starts_with(symbol)) return false;
    }
    if (rest.empty()) return false;
    const auto letter = static_cast<unsigned char>(rest.front());
    return std::isalnum(letter) != 0 || letter == '_' || letter == '.' || letter >= 0x80;
  }

  LinearForm number() {
    LinearForm form;
    const auto read = std::from_chars(text_.data() + position_, text_.data() + text_.size(), form.constant);
    if (read.ec != std::errc()) refuse(position_, "this is not a number that can be used");
    position_ = read.ptr - text_.data();
    return form;
  }

  [[nodiscard]] LinearForm variable(std::string_view name, std::size_t start) const {
    const auto found = std::ranges::find(names_, name);
    if (found != names_.end()) return {{{found - names_.begin(), 1.0}}};
    std::string cause = "there is no variable " + quoted_excerpt(name) + ".";
    const auto is_here = [&](const std::string& known) {
      return known.size() > name.size() && text_.substr(start).starts_with(known);
    };
    if (const auto longer = std::ranges::find_if(names_, is_here); longer != names_.end()) {
      cause += " Put a name with spaces or signs in backquotes: `" + *longer + "`";
    } else if (const auto nearest = nearest_name(name, {names_.begin(), names_.end()})) {
      cause += " Did you mean " + quoted_excerpt(*nearest) + "?";
    }
    refuse(start, cause);
  }

  std::string_view text_;
  const std::vector<std::string>& names_;
  std::size_t position_ = 0;
};

}  // namespace

LinearConstraint parse_constraint(std::string_view text, const std::vector<std::string>& names) {
  if (text.size() > kLongestConstraint) {
    throw InputError(
        fmt::format("{} is longer than the limit of {} bytes", quoted_excerpt(text), kLongestConstraint));
  }
  return ConstraintParser(text, names).parse();
}

}  // namespace sober
