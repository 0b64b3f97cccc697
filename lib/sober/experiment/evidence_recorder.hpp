#pragma once

#include <filesystem>

#include "sober/experiment/campaign.hpp"
#include "sober/trace/trace.hpp"

namespace sober {

/// A run's estimate after each round, and its file `seed-K.posterior.csv`. The problem must outlive it.
class EvidenceRecorder {
 public:
  EvidenceRecorder(const Problem& problem, const std::filesystem::path& trace_file);

  /// For a round that the campaign has been told; it does nothing under other goals. The estimate's time is
  /// added to the round's overhead. Throws RunError if the samples cannot be written.
  void add_estimate(const Campaign& campaign, Iteration& round) const;

 private:
  const Problem& problem_;
  std::filesystem::path samples_file_;
  /// Where the paper measures a model's error, and the log-likelihood there.
  Matrix test_points_;
  Vector test_values_;
};

}  // namespace sober
