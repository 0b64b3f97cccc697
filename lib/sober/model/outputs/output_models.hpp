#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sober/model/outputs/output_model.hpp"
#include "sober/outputs/feasibility.hpp"

namespace sober {

/// A model of each output that the aims need, and that some result has. They are independent.
class OutputModels {
 public:
  /// Each is of the first results in `ranked` that have its output. It is fitted from the hyperparameters
  /// that `state` has under `name`, and leaves the new ones there. The history must outlive them. Throws
  /// NumericalError.
  OutputModels(const ModelPlace& place, const History& history, const Indices& ranked,
               const OutputModelOptions& options, const std::string& name, State& state, Rng& rng);

  [[nodiscard]] const Aims& aims() const { return *history_.aims; }
  [[nodiscard]] const std::optional<OutputModel>& of(Index output) const { return models_[output]; }

  /// Without noise. An output that has no model has no spread, and a centre of 0 if it is an objective and
  /// NaN if not.
  [[nodiscard]] Beliefs believe(const MatrixView& points) const;
  /// The centres alone, which cost far less.
  [[nodiscard]] Matrix centres(const MatrixView& points) const;
  /// The outputs of some results, with what they lack filled in and any noise taken out.
  [[nodiscard]] Matrix denoised(const Indices& results) const;
  /// The mean square, in the user's units, of what the other results fail to predict of an output at these.
  [[nodiscard]] double squared_error(Index output, const Indices& results) const;

 private:
  [[nodiscard]] Matrix unknown_centres(Index count) const;

  const History& history_;
  std::vector<std::optional<OutputModel>> models_;
  /// For each output, the position in its model of each result that is there.
  std::vector<std::map<Index, Index>> modelled_;
};

}  // namespace sober
