#pragma once

#include <optional>
#include <string>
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

  /// Whether its trend alone has predicted them to within rounding. Only then is it believed far from them.
  [[nodiscard]] bool is_exact(Index peak) const {
    return fits_[peak]->earlier && fits_[peak]->error < 1e-3 && model(peak).has_exact_trend();
  }
  /// The most steps in which to follow its mass.
  [[nodiscard]] int exploring_steps(Index peak) const { return is_exact(peak) ? 8 : 3; }

  [[nodiscard]] Vector log_likelihood(const Matrix& points) const;
  /// ln of the factor on the prior that gives one peak's posterior to the power 1 / temperature. The model
  /// may promise more than any result has shown, as it must to lead a search uphill.
  [[nodiscard]] Vector log_search_factor(Index peak, double temperature, const Matrix& points) const;

  /// A resolved peak's log-likelihood, believed further beyond the results than in the integral, so that a
  /// batch tests it there.
  [[nodiscard]] Vector log_hopeful_likelihood(Index peak, const Matrix& points) const;
  /// The model's deviation, up to that at which it says nothing.
  [[nodiscard]] Vector uncertainty(Index peak, const Matrix& points) const;

  /// Integrates each peak that counts, with `draws` draws among them.
  [[nodiscard]] Inference infer(Index draws, Rng& rng) const;

 private:
  enum class Purpose { integral, batch };
  /// The deviation of a log-likelihood at which the model no longer knows whether there is mass.
  static constexpr double kUnsureDeviation = 0.7;

  void absorb_outposts();
  /// Those that lie far above what every peak's model is sure of, in order. They belong to other peaks.
  [[nodiscard]] Indices unexplained_results() const;

  /// −∞ outside the peak's own territory, and falling beyond its radius.
  [[nodiscard]] Vector log_reach(Index peak, const Matrix& points) const;
  [[nodiscard]] double ceiling(Index peak, Purpose purpose) const;
  /// With the variance that the model's errors bear out.
  [[nodiscard]] Prediction predict(Index peak, const Matrix& points) const;
  /// The model's log-likelihood, lowered where it would hold far more mass than the results there could show.
  [[nodiscard]] Vector held_near_results(Index peak, const Matrix& points, Purpose purpose) const;
  /// What is integrated.
  [[nodiscard]] Vector log_peak_likelihood(Index peak, const Matrix& points) const;

  [[nodiscard]] Integral integrate_peak(Index peak, Index draws, Rng& rng) const;
  /// The share of the posterior's draws where the model is unsure, is held down, or is past the members.
  [[nodiscard]] double edge_share(Index peak, const Matrix& draws, const Prediction& prediction) const;
  [[nodiscard]] double deviation(Index peak, const Integral& integral, Rng& rng) const;
  /// The share of the results, oldest first, that it took to resolve every peak that matters.
  [[nodiscard]] double share_of_search_needed(const Vector& log_shares) const;
  [[nodiscard]] double unseen_deviation(double log_evidence, const Vector& log_shares) const;
  [[nodiscard]] std::string doubt(const Vector& log_shares, double deviation) const;

  Survey survey_;
  std::vector<Peak> peaks_;
  std::vector<std::optional<CheckedModel>> fits_;
  SuccessModel possible_;
  /// In a finite space, a draw may fall on a result, whose value then stands in for the model's.
  PointSet known_;
  std::vector<double> known_values_;
  /// Whether lower peaks are being climbed, and whether unexplained results have led to one of late.
  bool has_rivals_ = false;
  bool has_leads_ = false;
};

}  // namespace sober
