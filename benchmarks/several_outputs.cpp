// Usage: several_outputs time OBJECTIVES CONSTRAINTS | several_outputs rivals
// `time` prints the overhead of 15 rounds of 100 on DTLZ2 with that many outputs. `rivals` sets outcome
// constraints against penalties, and a target against minimising the distance to it.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <exception>
#include <functional>
#include <string>
#include <vector>

#include "sober/config/experiment_config.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/experiment/campaign.hpp"
#include "sober/problems/fronts.hpp"
#include "sober/problems/synthetic.hpp"

namespace sober {
namespace {

constexpr int kSeeds = 5;
// Of the figures' logarithms.
constexpr double kLeastError = 1e-16;

struct Budget {
  Index batch_size;
  int rounds;
};

struct Played {
  /// Of every evaluation.
  Matrix outputs;
  double overhead = 0;
};

/// `seen` makes of the outputs what the campaign is told.
Played play(Campaign campaign, const Measurement& measure, const Measurement& seen, Budget budget) {
  Played played;
  for (int round = 0; round <= budget.rounds; ++round) {
    const Stopwatch watch;
    const Matrix points =
        (round == 0 ? campaign.ask_initial(budget.batch_size) : campaign.ask(budget.batch_size)).points;
    played.overhead += watch.seconds();
    Matrix outputs;
    Matrix told;
    for (Index j = 0; j < points.cols(); ++j) {
      outputs = side_by_side(outputs, measure(points.col(j)));
      told = side_by_side(told, seen(outputs.col(j)));
    }
    campaign.tell_outputs(points, told);
    played.outputs = side_by_side(played.outputs, outputs);
  }
  return played;
}

Vector as_they_are(const VectorView& outputs) {
  return outputs;
}

void print_time(Index objectives, Index constraints) {
  const Problem problem = dtlz2_problem(10, objectives);
  std::vector<std::string> further;
  std::vector<std::string> rules;
  for (Index k = 0; k < constraints; ++k) {
    further.push_back(std::string("g").append(std::to_string(k)));
    rules.push_back(further.back() + " <= 0.8");
  }
  // Each constraint is a wave of its own, which cuts a part out of the front.
  const Matrix waves = Rng(0).normal(constraints, 10);
  const auto measure = [&](const VectorView& x) {
    return end_to_end(problem.measurement(x), waves.lazyProduct((2 * x.array() - 1).matrix()).array().sin());
  };
  const Campaign campaign(problem.space, Aims(problem.aims->objectives(), further, rules),
                          make_algorithm("sober", problem.space, Goal::minimize));
  std::printf("%.1f\n", play(campaign, measure, as_they_are, {100, 15}).overhead);
}

/// The median over seeds of log10 of the error that is left. The campaign has aims unless `scalar` is given.
double median_error(const Problem& problem, const std::function<double(const VectorView&)>& scalar,
                    Budget budget) {
  const Aims& aims = *problem.aims;
  const auto algorithm = make_algorithm("sober", problem.space, Goal::minimize);
  Vector errors(kSeeds);
  for (int seed = 0; seed < kSeeds; ++seed) {
    const CampaignOptions options{.seed = static_cast<std::uint64_t>(seed)};
    const Matrix outputs =
        (scalar ? play(
                      {problem.space, Goal::minimize, algorithm, options}, problem.measurement,
                      [&](const VectorView& all) { return Vector::Constant(1, scalar(all)); }, budget)
                : play({problem.space, aims, algorithm, options}, problem.measurement, as_they_are, budget))
            .outputs;
    const Matrix losses = aims.losses(columns(outputs, aims.counting(outputs)));
    const double best = losses.size() > 0 ? losses.minCoeff() : kInfinity;
    errors[seed] =
        std::log10(std::max(problem.optimum ? best / problem.optimum->value - 1 : best, kLeastError));
  }
  return quantile(errors, 0.5);
}

void print_penalties(const Problem& problem, const std::vector<double>& factors, Budget budget) {
  std::string best_name;
  double best = kInfinity;
  for (const double factor : factors) {
    for (const int power : {1, 2}) {
      const auto penalised = [&](const VectorView& all) {
        // A squared excess is small where it matters, and needs the larger factor.
        return all[0] + (power == 1 ? factor : 100 * factor) *
                            all.tail(all.size() - 1).cwiseMax(0).array().pow(power).sum();
      };
      const double error = median_error(problem, penalised, budget);
      std::fprintf(stderr, "%s, factor %g, power %d: %.1f\n", problem.name.c_str(), factor, power, error);
      if (error < best) best_name = power == 1 ? "excess" : "squared excess";
      best = std::min(best, error);
    }
  }
  std::printf("| %s | %d × %ld | %.1f | %.1f (penalty on the %s) |\n", problem.name.c_str(),
              budget.rounds + 1, budget.batch_size, median_error(problem, {}, budget), best,
              best_name.c_str());
}

void print_distances(Problem problem, double target, Budget budget) {
  problem.optimum.reset();
  problem.set_aims(std::make_shared<const Aims>(std::vector{Aim::target("value", target)}));
  problem.set_measurement(
      [value = problem.objective](const VectorView& x) { return Vector::Constant(1, value(x)); });
  const double plain = median_error(
      problem, [&](const VectorView& all) { return std::abs(all[0] - target); }, budget);
  const double squared = median_error(
      problem, [&](const VectorView& all) { return std::pow(all[0] - target, 2); }, budget);
  std::printf("| %s at %g | %d × %ld | %.1f | %.1f (%s) |\n", problem.name.c_str(), target, budget.rounds + 1,
              budget.batch_size, median_error(problem, {}, budget), std::min(plain, squared),
              plain <= squared ? "distance" : "squared distance");
}

void print_rivals() {
  std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  std::printf("| Problem | Rounds × batch | With aims | As one value |\n|---|---|---|---|\n");
  for (const Budget budget : {Budget{24, 7}, Budget{100, 15}}) {
    print_penalties(g07_problem(), {2, 5, 20, 100}, budget);
    print_penalties(spring_problem(), {0.01, 0.03, 0.1, 1}, budget);
    print_distances(hartmann_problem(), 2, budget);
    print_distances(branin_problem(), 20, budget);
  }
}

}  // namespace
}  // namespace sober

int main(int count, char** words) try {
  const std::vector<std::string> arguments(words + 1, words + count);
  if (arguments.size() == 3 && arguments[0] == "time") {
    sober::print_time(std::stol(arguments[1]), std::stol(arguments[2]));
  } else if (arguments == std::vector<std::string>{"rivals"}) {
    sober::print_rivals();
  } else {
    std::fprintf(stderr, "Usage: several_outputs time OBJECTIVES CONSTRAINTS | several_outputs rivals\n");
    return 2;
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
