#pragma once

// The API that docs/library.md teaches.

#include "sober/algorithms/random_search.hpp"
#include "sober/algorithms/sober/pool_sober.hpp"
#include "sober/algorithms/sober/sober.hpp"
#include "sober/chem/morgan.hpp"
#include "sober/config/experiment_config.hpp"
#include "sober/config/problems/constraint_text.hpp"
#include "sober/core/build_info.hpp"
#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/stop.hpp"
#include "sober/experiment/campaign.hpp"
#include "sober/experiment/experiment.hpp"
#include "sober/experiment/suggest.hpp"
#include "sober/outputs/pareto.hpp"
#include "sober/space/descriptors.hpp"
#include "sober/space/pool.hpp"
#include "sober/tables/wells.hpp"
