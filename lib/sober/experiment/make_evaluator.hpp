#pragma once

#include <memory>

#include "sober/config/experiment_config.hpp"
#include "sober/evaluation/evaluator.hpp"

namespace sober {

/// The backend that the config asks for. The config must outlive it. Throws InputError if its problem has no
/// objective or command that can be run.
std::unique_ptr<Evaluator> make_evaluator(const ExperimentConfig& config);

}  // namespace sober
