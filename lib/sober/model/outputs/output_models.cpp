#include "sober/model/outputs/output_models.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/parallel.hpp"
#include "sober/model/outputs/output_history.hpp"
#include "sober/space/point_set.hpp"

namespace sober {
namespace {

// Of an output that has only ever had one value, as a share of that value or of 1. An objective is worth
// exploring for; a constraint that always held is taken to go on holding.
constexpr double kBlindShareOfObjective = 1;
constexpr double kBlindShareOfOther = 0.01;
// A failure ranks with the worst tenth, as it does for one objective.
constexpr double kLossQuantileOfFailure = 0.9;

// A pool has no model of where evaluations fail, so those rows count as poor results. They join no fit.
void add_failed_rows(const History& history, Index objective, TrainingData& data) {
  PointSet measured(history.points.rows());
  measured.insert_all(columns(history.points, results_with(history, objective)));
  const Index known = data.values.size();
  Indices failed = first_indices(history.failed.cols());
  std::erase_if(failed, [&](Index j) { return measured.contains(history.failed.col(j)); });
  failed.erase(failed.begin(), failed.end() - std::min(std::ssize(failed), known));
  const Aim& aim = history.aims->objectives()[objective];
  const Vector losses = data.values.unaryExpr([&](double value) { return aim.loss(value); });
  const double poor = data.values[smallest(losses, part_of(known - 1, kLossQuantileOfFailure) + 1).back()];
  data.points = side_by_side(data.points, columns(history.failed, failed));
  data.values = end_to_end(data.values, Vector::Constant(std::ssize(failed), poor));
  data.modelled = first_indices(data.values.size());
}

}  // namespace

OutputModels::OutputModels(const ModelPlace& place, const History& history, const Indices& ranked,
                           const OutputModelOptions& options, const std::string& name, State& state, Rng& rng)
    : history_(history), models_(aims().output_count()), modelled_(models_.size()) {
  const Indices& needed = aims().needed();
  const auto key = [&](Index output) { return name + std::to_string(output); };
  const Rng streams = rng.split();
  parallel_for(std::ssize(needed), [&](Index task) {
    const Index output = needed[task];
    Indices own;
    for (const Index j : ranked) {
      if (std::ssize(own) == options.gp.model_points && !own.empty()) break;
      if (!std::isnan(history.outputs(output, j))) own.push_back(j);
    }
    if (own.empty()) return;
    Rng stream = streams.derive("output", output);
    TrainingData data{columns(history.points, own), entries(history.outputs.row(output).transpose(), own),
                      first_indices(std::ssize(own))};
    data.fitted = first_indices(std::min(std::ssize(own), options.gp.fit_points));
    if (place.space.pool() && output < aims().objective_count()) add_failed_rows(history, output, data);
    const double blind_sd = std::max(std::abs(data.values[0]), 1.0) *
                            (output < aims().objective_count() ? kBlindShareOfObjective : kBlindShareOfOther);
    models_[output].emplace(place, std::move(data), options, stored_numbers(state, key(output)), blind_sd,
                            stream);
    for (Index k = 0; k < std::ssize(own); ++k) modelled_[output][own[k]] = k;
  });
  for (const Index output : needed) {
    if (const auto& model = models_[output]) state[key(output)] = to_list(model->hyperparameters());
  }
}

Matrix OutputModels::unknown_centres(Index count) const {
  Matrix centres = Matrix::Constant(aims().output_count(), count, std::nan(""));
  centres.topRows(aims().objective_count()).setZero();
  return centres;
}

Beliefs OutputModels::believe(const MatrixView& points) const {
  const Matrix none = Matrix::Zero(aims().output_count(), points.cols());
  Beliefs beliefs{unknown_centres(points.cols()), none, none};
  parallel_for(std::ssize(models_), [&](Index k) {
    const auto& model = models_[k];
    if (!model) return;
    const Prediction warped = model->posterior().predict(points);
    for (Index j = 0; j < points.cols(); ++j) {
      const double mean = warped.mean[j];
      const double sd = std::sqrt(warped.variance[j]);
      beliefs.centres(k, j) = model->value(mean);
      const auto [low, high] = std::minmax({model->value(mean - sd), model->value(mean + sd)});
      beliefs.below(k, j) = beliefs.centres(k, j) - low;
      beliefs.above(k, j) = high - beliefs.centres(k, j);
    }
  });
  return beliefs;
}

Matrix OutputModels::centres(const MatrixView& points) const {
  Matrix found = unknown_centres(points.cols());
  parallel_for(std::ssize(models_), [&](Index k) {
    if (const auto& model = models_[k])
      found.row(k) =
          model->posterior().mean(points).unaryExpr([&](double mean) { return model->value(mean); });
  });
  return found;
}

Matrix OutputModels::denoised(const Indices& results) const {
  const Matrix points = columns(history_.points, results);
  Matrix found = unknown_centres(points.cols());
  parallel_for(std::ssize(models_), [&](Index k) {
    const auto& model = models_[k];
    if (!model) return;
    found.row(k) = columns(history_.outputs.row(k), results);
    if (!model->is_noisy() && found.row(k).allFinite()) return;
    const Posterior& posterior = model->posterior();
    const Prediction warped = posterior.predict(points);
    for (Index j = 0; j < points.cols(); ++j) {
      const double measured = found(k, j);
      double& value = found(k, j) = model->value(warped.mean[j]);
      if (std::isnan(measured)) continue;
      // One that the model has not seen moves it as a further measurement would.
      const bool is_seen = modelled_[k].contains(results[j]);
      const double trust =
          is_seen ? 0 : warped.variance[j] / (warped.variance[j] + posterior.noise_variance());
      value = model->is_noisy() ? value + trust * (measured - value) : measured;
    }
  });
  return found;
}

double OutputModels::squared_error(Index output, const Indices& results) const {
  const auto& model = models_[output];
  if (!model) return kInfinity;
  const Vector left_out = model->posterior().left_out().mean;
  const Vector means = model->posterior().mean(columns(history_.points, results));
  double sum = 0;
  for (Index j = 0; j < means.size(); ++j) {
    const auto seen = modelled_[output].find(results[j]);
    const double expected = model->value(seen == modelled_[output].end() ? means[j] : left_out[seen->second]);
    const double error = history_.outputs(output, results[j]) - expected;
    if (!std::isnan(error)) sum += error * error;
  }
  return sum / static_cast<double>(means.size());
}

}  // namespace sober
