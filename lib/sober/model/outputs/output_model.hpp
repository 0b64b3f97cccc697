#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "sober/gp/unwarp.hpp"
#include "sober/model/fitted_model.hpp"
#include "sober/model/pool_model.hpp"

namespace sober {

struct OutputModelOptions {
  /// On any space, not only a pool. A warp of `automatic` or `ranks` lets each output's results choose
  /// between `none` and `log`.
  PoolModelOptions gp = {.model_points = 400, .fit_points = 160};
  /// Whether an RBF kernel may take the place of `gp.kernel`, where the results speak for it.
  bool smooth_model = true;
  /// It replaces both.
  std::function<std::shared_ptr<const KernelFamily>(const Encoding&)> custom_kernel = {};

  /// With the sizes cut so that this many models cost about what `affordable` ones of the full size do.
  [[nodiscard]] OutputModelOptions shared_among(Index models, double affordable) const;
};

/// What the outputs' models have in common. The space must outlive them.
struct ModelPlace {
  const Space& space;
  /// None for molecules.
  std::optional<Encoding> encoding;
  Matrix pending;
};

/// A GP of one output, on a scale of its own.
class OutputModel {
 public:
  /// `data` has the values in the user's units. `start` is as in Hypothesis. If all values are equal, the
  /// model is the prior about them, with the deviation `blind_sd`. Throws NumericalError.
  OutputModel(const ModelPlace& place, TrainingData data, const OutputModelOptions& options,
              const Vector& start, double blind_sd, Rng& rng);

  [[nodiscard]] const Posterior& posterior() const { return fit_.model.posterior; }
  [[nodiscard]] const Vector& hyperparameters() const { return fit_.model.hyperparameters; }
  /// From the posterior's scale to the user's.
  [[nodiscard]] double value(double warped) const { return fit_.side * fit_.unwarp(warped); }
  /// The mean square of what the other results fail to predict of each, as a share of their variance.
  [[nodiscard]] double unexplained_share() const;
  /// Whether the results scatter by over a hundredth of their deviation.
  [[nodiscard]] bool is_noisy() const;

 private:
  struct Fit {
    FittedModel model;
    Unwarp unwarp;
    /// −1 if the posterior is of the output's negative.
    double side;
  };

  static Fit fit(const ModelPlace& place, TrainingData data, const OutputModelOptions& options,
                 const Vector& start, Rng& rng);
  static Fit blind(const ModelPlace& place, const TrainingData& data, const OutputModelOptions& options,
                   double sd);

  Fit fit_;
};

}  // namespace sober
