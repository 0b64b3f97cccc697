#include "sober/experiment/evidence_recorder.hpp"

#include <cmath>
#include <sstream>

#include "sober/core/files/durable_file.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/tables/point_table.hpp"

namespace sober {
namespace {

// The paper's test points: normal about the true values.
constexpr Index kRmsePoints = 10'000;
constexpr double kRmseVariance = 5e-6;

std::string posterior_csv(const Space& space, const Matrix& samples) {
  std::ostringstream text;
  CsvWriter writer(text);
  writer.texts(space.column_names()).end_row();
  for (Index j = 0; j < samples.cols(); ++j) {
    write_point(writer, space, samples.col(j));
    writer.end_row();
  }
  return text.str();
}

}  // namespace

EvidenceRecorder::EvidenceRecorder(const Problem& problem, const std::filesystem::path& trace_file)
    : problem_(problem),
      samples_file_(std::filesystem::path(trace_file).replace_extension(".posterior.csv")) {
  const Vector& truth = problem.facts.true_point;
  if (truth.size() == 0) return;
  test_points_ = std::sqrt(kRmseVariance) * Rng(0).normal(truth.size(), kRmsePoints);
  test_points_.colwise() += truth;
  test_values_.resize(kRmsePoints);
  parallel_blocks(kRmsePoints, 500, [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) test_values_[j] = problem.objective(test_points_.col(j));
  });
}

void EvidenceRecorder::add_estimate(const Campaign& campaign, Iteration& round) const {
  const Stopwatch watch;
  const std::optional<Inference> inference = campaign.infer();
  if (!inference) return;
  const double seconds = watch.seconds();
  round.batch.phase_seconds["estimate"] = seconds;
  round.overhead_seconds += seconds;
  round.estimate = inference->estimate;
  if (test_values_.size() > 0 && inference->log_likelihood) {
    round.estimate->log_likelihood_rmse =
        (inference->log_likelihood(test_points_) - test_values_).norm() / std::sqrt(kRmsePoints);
  }
  replace_file(samples_file_, {posterior_csv(problem_.space, inference->samples)});
}

}  // namespace sober
