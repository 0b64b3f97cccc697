#pragma once

// What the benchmarks of an index share: the steps of `sober-run suggest`, timed.

#include <sys/resource.h>

#include <ctime>
#include <filesystem>
#include <fstream>
#include <functional>
#include <iostream>
#include <stdexcept>
#include <string>

#include "sober/core/parallel.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/experiment/suggest.hpp"
#include "sober/space/pool.hpp"

namespace sober {

/// Prints NAME_seconds and NAME_cpu_seconds, and returns the latter.
inline double print_time_of(const std::string& name, const std::function<void()>& work) {
  const Stopwatch stopwatch;
  const std::clock_t start = std::clock();
  work();
  const double cpu_seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  std::cout << name << "_seconds " << stopwatch.seconds() << '\n'
            << name << "_cpu_seconds " << cpu_seconds << '\n'
            << std::flush;
  return cpu_seconds;
}

/// A batch from FOLDER/index, given random results. `score` takes a position, and larger is better. It leaves
/// screen.yaml and results.csv there, for the program itself.
inline void time_suggest(const std::filesystem::path& folder, Index size, Index results, Index batch_size,
                         const std::function<double(Index)>& score) {
  if (results < 2 || batch_size < 1 || size < 2 * results + batch_size)
    throw std::invalid_argument("it needs RESULTS >= 2, BATCH >= 1 and ROWS >= 2 RESULTS + BATCH");
  std::ofstream(folder / "screen.yaml")
      << "problem: {name: pool, file: index, objective: score, goal: maximize}\n"
      << "batch_size: " << batch_size << '\n';
  std::ofstream table(folder / "results.csv");
  table << "row,score\n";
  Rng rng(0);
  for (Index k = 0; k < results; ++k) {
    const Index position = k * size / results + rng.below(size / results);
    table << position + 1 << ',' << score(position) << '\n';
  }
  table.close();

  Batch batch;
  print_time_of("suggest", [&] {
    const ExperimentConfig config = load_config({folder / "screen.yaml"});
    const Results given =
        read_results(read_results_table(folder / "results.csv", config.problem), config.problem);
    batch = campaign_of_results(config, given).suggest(batch_size);
  });
  for (const auto& [phase, seconds] : batch.phase_seconds)
    std::cout << phase << "_seconds " << seconds << '\n';
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::cout << "rows " << size << "\nthreads " << thread_count() << "\npeak_megabytes "
            << usage.ru_maxrss / 1024 << "\npadded_points " << batch.diagnostics.at("padded_points") << '\n';

  constexpr Index kScoredSample = 1'000'000;
  Vector sample(std::min(size, kScoredSample));
  for (Index k = 0; k < sample.size(); ++k) sample[k] = score(k * size / sample.size());
  const double bar = quantile(sample, 0.99);
  double in_top = 0;
  for (const Index position : pool_positions(batch.points)) in_top += score(position) >= bar ? 1 : 0;
  std::cout << "share_of_batch_in_top_1_percent " << in_top / static_cast<double>(batch.points.cols())
            << '\n';
}

}  // namespace sober
