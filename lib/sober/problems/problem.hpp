#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sober/core/goal.hpp"
#include "sober/outputs/aims.hpp"
#include "sober/space/space.hpp"

namespace sober {

/// The value at a point, in the user's units and sign. It is called from several threads at once.
using Objective = std::function<double(const VectorView& point)>;

/// Likewise, every output at a point, in the order of Aims::names; NaN for one that cannot be had.
using Measurement = std::function<Vector(const VectorView& point)>;

struct Optimum {
  double value = 0;
  /// One point a column; empty where only the value is known.
  Matrix points;
  /// In a pool, whether each candidate is among the best 1%.
  std::vector<bool> in_top_percent = {};
};

/// What one run of a simulator gives.
struct Simulation {
  double log_likelihood = 0;
  /// ln of the distance between the simulation and the data.
  double discrepancy = 0;
};
using Simulator = std::function<Simulation(const VectorView& point)>;

/// What reports and plots may know of an inference problem.
struct InferenceFacts {
  std::optional<double> true_log_evidence = {};
  /// The values that generated the data; empty if unknown.
  Vector true_point = {};
  /// The observations, by name.
  std::map<std::string, std::vector<double>> observations = {};
};

struct Problem {
  std::string name;
  Space space;
  Goal goal = Goal::minimize;
  /// Empty where values come from a command or from the user's results.
  Objective objective = {};
  /// The objective's column in tables.
  std::string objective_name = "value";
  /// For reports only: no algorithm sees it.
  std::optional<Optimum> optimum = {};
  InferenceFacts facts = {};
  /// Where given, a run calls it in place of `objective`, whose value is its log-likelihood.
  Simulator simulator = {};
  /// The column of a results file that holds the objective's standard errors; empty if there is none.
  std::string error_name = {};
  /// Null with one plain objective. Set them through `set_aims`.
  std::shared_ptr<const Aims> aims = {};
  /// With aims, a run calls it in place of `objective`, whose value is its first output.
  Measurement measurement = {};
  /// With aims, `error_name` for each output, or empty.
  std::vector<std::string> error_names = {};
  /// For reports only: the largest that is known, with the objectives' `worst` as the reference.
  std::optional<double> best_hypervolume = {};

  /// `goal` and `objective_name` become those of the first objective.
  void set_aims(std::shared_ptr<const Aims> wanted);
  /// `objective` becomes its first output.
  void set_measurement(Measurement function);
  /// The columns that hold a result.
  [[nodiscard]] std::vector<std::string> output_names() const {
    return aims ? aims->names() : std::vector{objective_name};
  }
};

}  // namespace sober
