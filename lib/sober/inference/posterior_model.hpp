#pragma once

#include <optional>
#include <vector>

#include "sober/inference/importance.hpp"
#include "sober/inference/peak_model.hpp"
#include "sober/model/success_model.hpp"
#include "sober/space/point_set.hpp"

namespace sober {

/// An estimate has settled only once its deviation is no more than this.
inline constexpr double kSettledDeviation = 0.2;

struct PosteriorModelOptions {
  /// The most results in one peak's GP.
  Index model_points = 800;
  /// Peaks that are modelled though they are too low to count.
  Index rivals = 0;
};

/// The likelihood as the results show it: a model for each peak, and a classifier for where it is 0.
class PosteriorModel {
 public:
  /// At least one result must have a posterior above 0. `space` must outlive it. Throws NumericalError.
  PosteriorModel(const Space& space, const Matrix& points, const Vector& log_likelihoods,
                 const PosteriorModelOptions& options, Rng& rng);

  [[nodiscard]] const Survey& survey() const { return survey_; }
  [[nodiscard]] const std::vector<Peak>& peaks() const { return peaks_; }
  [[nodiscard]] const PeakModel& model(Index peak) const { return fits_[peak]->model; }

  /// Whether the peak's model has predicted its latest results closely.
  [[nodiscard]] bool is_accurate(Index peak) const {
    return fits_[peak]->earlier && fits_[peak]->error < 0.05;
  }

  [[nodiscard]] Vector log_likelihood(const Matrix& points) const;
  /// ln of the factor on the prior that gives one peak's posterior to the power 1 / temperature. The model
  /// may promise more than any result has shown, as it must to lead a search uphill.
  [[nodiscard]] Vector log_search_factor(Index peak, double temperature, const Matrix& points) const;

  /// Integrates each peak that counts, with `draws` draws among them.
  [[nodiscard]] Inference infer(Index draws, Rng& rng) const;

 private:
  /// −∞ outside the peak's own territory, and falling beyond its radius.
  [[nodiscard]] Vector log_reach(Index peak, const Matrix& points) const;
  /// The log-likelihood by `model`, within the peak's reach and held near what results have shown.
  [[nodiscard]] Vector log_peak_likelihood(Index peak, const PeakModel& model, const Matrix& points) const;
  [[nodiscard]] double deviation(Index peak, const Integral& integral, Rng& rng) const;

  Survey survey_;
  std::vector<Peak> peaks_;
  std::vector<std::optional<CheckedModel>> fits_;
  SuccessModel possible_;
  /// In a finite space, a draw may fall on a result, whose value then stands in for the model's.
  PointSet known_;
  std::vector<double> known_values_;
};

}  // namespace sober
