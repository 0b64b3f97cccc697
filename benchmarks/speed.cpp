// Prints Markdown tables of speed: the hot kernels against this machine's DGEMM, a run's time by phase, and
// the growth of a round with its sizes. Usage: speed [kernels] [phases] [growth], by default all three.

#include <algorithm>
#include <cstdio>
#include <exception>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "sober/algorithms/next_batch.hpp"
#include "sober/algorithms/sober/sober.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/simd.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/gp/fit.hpp"
#include "sober/gp/stationary_kernel.hpp"
#include "sober/problems/synthetic.hpp"
#include "sober/quadrature/caratheodory.hpp"

namespace sober {
namespace {

double quickest_seconds(const std::function<void()>& work, int repeats = 5) {
  double quickest = kInfinity;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const Stopwatch stopwatch;
    work();
    quickest = std::min(quickest, stopwatch.seconds());
  }
  return quickest;
}

// Every thread multiplies square matrices of its own.
double dgemm_rate(Rng& rng) {
  constexpr Index kSize = 1536;
  const Matrix factor = rng.normal(kSize, kSize);
  std::vector<Matrix> sums(thread_count(), factor);
  const double seconds = quickest_seconds([&] {
    parallel_for(thread_count(), [&](Index thread) { add_product(sums[thread], factor, factor); });
  });
  return 2.0 * kSize * kSize * kSize * thread_count() / seconds;
}

// Only the operations of matrix products and factorisations count: exponentials and encoding are time alone.
void print_kernels() {
  Rng rng(0);
  const double peak = dgemm_rate(rng);
  std::printf("| Kernel | Seconds | GFLOP/s | Share of DGEMM |\n|---|---|---|---|\n");
  std::printf("| DGEMM, %d threads | | %.0f | 100%% |\n", thread_count(), peak / 1e9);
  const auto row = [&](const std::string& name, double operations, const std::function<void()>& work) {
    const double seconds = quickest_seconds(work, 3);
    std::printf("| %s | %.3f | %.0f | %.0f%% |\n", name.c_str(), seconds, operations / seconds / 1e9,
                100 * operations / seconds / peak);
  };
  const Space space = ackley_problem().space;
  const StationaryFamily family(simd::Radial::matern52, encode(space));
  const Vector hyperparameters = end_to_end(family.prior().mean, Vector::Constant(1, -8));
  const Matrix candidates = space.sample_prior(20000, rng);
  const Matrix basis = rng.normal(500, 199);
  for (const Index size : {400, 3000}) {
    const auto n = static_cast<double>(size);
    const std::string results = std::to_string(size) + " results";
    const Posterior model =
        make_posterior(family, hyperparameters, space.sample_prior(size, rng), rng.normal(size, 1));
    row("Prediction at 20,000 candidates, " + results, 20000 * n * (n + 2 * 23 + 4),
        [&] { static_cast<void>(model.predict(candidates)); });
    row("199 test functions at 20,000 candidates, " + results,
        20000 * (n + 500) * 2 * (199 + 23) + 199 * n * 2 * (n + 500),
        [&] { static_cast<void>(model.project(candidates.leftCols(500), basis, candidates)); });
    row("Factorising and inverting, " + results, n * n * (2 * n / 3 + 2 * 23),
        [&] { make_posterior(family, hyperparameters, model.points(), model.values()); });
  }
  const Matrix points = rng.normal(999, 2000);
  row("Carathéodory elimination, 2,000 points to 1,000", 8e9 / 3,
      [&] { caratheodory(points, Vector::Ones(2000), {}); });
}

class AckleyRun {
 public:
  AckleyRun() { measure(initial_points(problem_.space, 100, rng_)); }

  // The seconds that it took go under "round" in the batch's phases.
  Batch choose(const SoberOptions& options, Index batch_size) {
    const Stopwatch stopwatch;
    Batch batch =
        next_batch(Sober(options), {problem_.space, history_, problem_.goal, batch_size, state_}, rng_);
    batch.phase_seconds["round"] = stopwatch.seconds();
    return batch;
  }

  std::map<std::string, double> play(const SoberOptions& options, int rounds) {
    std::map<std::string, double> seconds;
    for (int round = 0; round < rounds; ++round) {
      const Batch batch = choose(options, 200);
      for (const auto& [phase, spent] : batch.phase_seconds) seconds[phase] += spent;
      state_ = batch.state;
      measure(batch.points);
    }
    return seconds;
  }

 private:
  void measure(const Matrix& points) {
    Vector scores(points.cols());
    for (Index j = 0; j < points.cols(); ++j)
      scores[j] = to_score(problem_.goal, problem_.objective(points.col(j)));
    history_.points = side_by_side(history_.points, points);
    history_.scores = end_to_end(history_.scores, scores);
  }

  Problem problem_ = ackley_problem();
  History history_{problem_.space.dimension()};
  State state_;
  Rng rng_{0};
};

void print_phases() {
  std::printf(
      "| Preset | Overhead | Fit | Sampling | Test functions | Recombination |\n|---|---|---|---|---|---|\n");
  for (const bool paper : {false, true}) {
    auto seconds = AckleyRun().play(paper ? SoberOptions::paper() : SoberOptions(), 15);
    std::printf("| `%s` | %.2f | %.2f | %.2f | %.2f | %.2f |\n", paper ? "sober-lfi" : "sober",
                seconds["round"], seconds["fit"], seconds["sampling"], seconds["test_functions"],
                seconds["recombination"]);
  }
}

void print_growth() {
  AckleyRun run;
  run.play({}, 14);
  std::printf("| Batch | Candidates | Results | Seconds a round |\n|---|---|---|---|\n");
  const auto row = [&](Index batch_size, Index factor, Index results) {
    SoberOptions options;
    options.candidates *= factor;
    std::printf("| %td | %td | %td | %.3f |\n", batch_size, options.candidates, results,
                quickest_seconds([&] { run.choose(options, batch_size); }, 3));
  };
  for (const Index batch_size : {200, 1000, 2000}) row(batch_size, 1, 2900);
  for (const Index factor : {3, 10}) row(200, factor, 2900);
  run.play({}, 35);
  row(200, 1, 9900);
  run.play({}, 100);
  row(200, 1, 29900);
}

}  // namespace
}  // namespace sober

int main(int count, char** arguments) {
  const std::map<std::string, void (*)()> tables = {
      {"kernels", sober::print_kernels}, {"phases", sober::print_phases}, {"growth", sober::print_growth}};
  std::vector<std::string> names(arguments + 1, arguments + count);
  if (names.empty()) names = {"kernels", "phases", "growth"};
  for (const std::string& name : names) {
    if (!tables.contains(name)) {
      std::fprintf(stderr, "usage: speed [kernels] [phases] [growth]\n");
      return 2;
    }
    tables.at(name)();
    std::printf("\n");
  }
}
