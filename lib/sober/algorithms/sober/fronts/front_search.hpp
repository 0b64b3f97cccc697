#pragma once

#include "sober/algorithms/algorithm.hpp"
#include "sober/model/outputs/output_model.hpp"
#include "sober/selection/method_options.hpp"

namespace sober {

/// Those of sober's options that bear on several outputs.
struct FrontOptions {
  const MethodOptions& method;
  OutputModelOptions model;
  Index candidates;
  Index landmarks;
  /// Whether a part of the batch goes to neighbourhoods of the best results, and to their children.
  bool has_local_region = false;
};

/// Why these options cannot be used on several outputs, if so.
std::optional<std::string> obstacle_to_fronts(const MethodOptions& options);

/// SOBER for a history with aims, on any space or pool (docs/outputs.md). Throws NumericalError.
Batch propose_for_aims(const Request& request, const FrontOptions& options, Rng& rng);

}  // namespace sober
