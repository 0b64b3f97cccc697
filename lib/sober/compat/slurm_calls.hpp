#pragma once

// From 0.2.0. SlurmController and submit_slurm_job replace them.

#include "sober/evaluation/slurm/slurm_client.hpp"

namespace sober {

Index slurm_array_limit(const std::stop_token& stop);
std::string slurm_submit(const std::vector<std::string>& options, const std::filesystem::path& script);
SlurmQueue slurm_queue(const std::vector<std::string>& job_names, const std::stop_token& stop);
bool slurm_cancel(const std::string& job_name);

}  // namespace sober
