#include "sober/algorithms/baselines/mc_saa.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/algorithms/baselines/search.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"

namespace sober::baselines {
namespace {

// The draws are of the objective itself, without noise. This share of the signal variance keeps their
// covariance definite.
constexpr double kLatentJitter = 1e-10;
// Candidates a parallel task; enough to pay for starting it.
constexpr Index kGainsAtOnce = 256;

Matrix quasi_random_normals(Index draws, Index places, Rng& rng) {
  Matrix normals = sobol_points(places, draws, rng).transpose();
  std::for_each_n(normals.data(), normals.size(), [](double& entry) { entry = normal_quantile(entry); });
  return normals;
}

Vector records_so_far(const Round& round, const Conditioned& conditioned, const Matrix& normals) {
  Vector records = Vector::Constant(normals.rows(), round.model().eta);
  const Vector means = round.posterior().mean(round.chosen());
  const Matrix shifts = outer_products(normals.leftCols(means.size()), conditioned.factor());
  for (Index j = 0; j < means.size(); ++j) records = records.array().max(shifts.col(j).array() + means[j]);
  return records;
}

}  // namespace

void McSaaOptions::read(OptionReader& reader, IfKnown<Space> space) {
  shared.read(reader, space);
  reader.integer("samples", samples, 2, 16'384);
}

SampleAverage::SampleAverage(const Matrix& normals, Vector records, Index chosen, const Belief& belief)
    : normals_(normals),
      records_(std::move(records)),
      place_(chosen),
      means_(product(normals.leftCols(chosen), belief.loadings.bottomRows(chosen))) {
  means_.rowwise() += belief.alone.mean.transpose();
}

Vector SampleAverage::gains(const Vector& variance) const {
  Vector result(variance.size());
  parallel_blocks(result.size(), kGainsAtOnce, [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) {
      const double deviation = std::sqrt(variance[j]);
      const auto excess = (means_.col(j) + deviation * normals_.col(place_) - records_).array();
      result[j] = excess.max(0.0).mean();
      if (result[j] == 0) result[j] = excess.maxCoeff() / deviation;
    }
  });
  return result;
}

void SampleAverage::take(Index candidate, const Vector& loading) {
  for (Index j = 0; j < means_.cols(); ++j) means_.col(j) += loading[j] * normals_.col(place_);
  ++place_;
  records_ = records_.cwiseMax(means_.col(candidate));
}

void McSaa::choose(Round& round, Rng& rng) const {
  const double jitter = kLatentJitter * round.posterior().level().variance;
  const Index places =
      std::min(round.chosen().cols() + round.missing(), Round::kMostRemembered + Round::kLargestPart);
  const Matrix normals = quasi_random_normals(samples_, places, rng);
  round.fill([&](Index count) {
    const Conditioned conditioned(round.posterior(), round.chosen(), jitter);
    const Index chosen = conditioned.factor().rows();
    const Vector records = records_so_far(round, conditioned, normals);
    const auto merit = [&](const Matrix& points) {
      const Belief belief = conditioned.at(points);
      return magnified(SampleAverage(normals, records, chosen, belief).gains(belief.variance));
    };
    const Matrix points = search_candidates(round, count, merit, rng);
    const Belief belief = conditioned.at(points);
    RankOneUpdates updates(conditioned.covariance(points, belief), jitter, count);
    SampleAverage average(normals, records, chosen, belief);
    const auto values = [&] { return average.gains(updates.variance()); };
    const auto take = [&](Index pick) { average.take(pick, updates.measure(pick)); };
    return columns(points, pick_in_turn(points.cols(), count, values, take));
  });
}

}  // namespace sober::baselines
