#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sober/core/goal.hpp"
#include "sober/core/types.hpp"

namespace sober {

struct NamedRule;
struct Variable;

inline constexpr Index kMostObjectives = 6;
inline constexpr Index kMostFurtherOutputs = 20;
inline constexpr Index kMostOutcomeConstraints = 100;

/// One objective, and what is wanted of it.
struct Aim {
  enum class Kind { minimize, maximize, target };

  static Aim minimize(std::string name) { return {std::move(name), Kind::minimize}; }
  static Aim maximize(std::string name) { return {std::move(name), Kind::maximize}; }
  static Aim target(std::string name, double value) { return within(std::move(name), value, value); }
  static Aim within(std::string name, double low, double high) {
    return {std::move(name), Kind::target, low, high};
  }

  /// Smaller is better: the value, its negative, or its distance from the target. NaN stays NaN.
  [[nodiscard]] double loss(double value) const;
  /// Such as "maximize" or "target 7.2 to 7.6".
  [[nodiscard]] std::string describe() const;
  /// Why it makes no sense, as a clause, if so.
  [[nodiscard]] std::optional<std::string> fault() const;

  std::string name;
  Kind kind = Kind::minimize;
  /// A target's range.
  double low = 0;
  double high = 0;
  /// A value of the output. Results with a larger loss than it has are of no interest.
  std::optional<double> worst = {};
  std::optional<double> weight = {};
};

/// What is wanted of several outputs (docs/outputs.md). A result's outputs are a column: the objectives, then
/// the further ones, with NaN for any that it lacks.
class Aims {
 public:
  /// `constraints` are rules on the outputs, written as in a config. Throws InputError.
  explicit Aims(std::vector<Aim> objectives, const std::vector<std::string>& further_outputs = {},
                const std::vector<std::string>& constraints = {});

  [[nodiscard]] const std::vector<Aim>& objectives() const { return objectives_; }
  [[nodiscard]] Index objective_count() const { return std::ssize(objectives_); }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] Index output_count() const { return std::ssize(names_); }
  /// Their variables are the positions of outputs.
  [[nodiscard]] const std::vector<NamedRule>& constraints() const;
  [[nodiscard]] std::vector<std::string> constraint_texts() const;
  /// Positions of the objectives, and of the outputs that a constraint names.
  [[nodiscard]] const Indices& needed() const { return needed_; }

  /// The first objective's; `minimize` for a target.
  [[nodiscard]] Goal goal() const;
  /// Whether they come to no more than a `Goal`, which every algorithm can seek.
  [[nodiscard]] bool is_plain() const;
  /// Whether there are several objectives, each with a weight.
  [[nodiscard]] bool seeks_compromise() const;
  /// Whether there are several, and some have none.
  [[nodiscard]] bool seeks_front() const { return objective_count() > 1 && !seeks_compromise(); }

  /// objectives × results
  [[nodiscard]] Matrix losses(const MatrixView& outputs) const;
  /// That of each objective's `worst`; infinite without one.
  [[nodiscard]] Vector worst_losses() const;
  /// Whether a result has every objective, and is known to meet every constraint.
  [[nodiscard]] bool counts(const VectorView& outputs) const;
  /// The positions of those that do.
  [[nodiscard]] Indices counting(const MatrixView& outputs) const;

 private:
  struct Rules;

  std::vector<Aim> objectives_;
  std::vector<std::string> names_;
  Indices needed_;
  std::shared_ptr<const Rules> rules_;
};

}  // namespace sober
