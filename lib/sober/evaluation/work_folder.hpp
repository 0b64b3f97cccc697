#pragma once

// The folders in which evaluations run under `workdir`. No name is used twice. From its making until its
// evaluation is settled, a folder is named in a hidden record beside it, and only a folder on record is ever
// removed.

#include <filesystem>
#include <string>

#include "sober/evaluation/template_copy.hpp"

namespace sober {

/// Where a run's work folders go: NAME.work beside the NAME.jobs that is or holds `job_folder`.
std::filesystem::path work_root_of(const std::filesystem::path& job_folder);

/// Makes root/SUBJECT.try-N-RANDOM from the template, and removes what an unfinished evaluation of the same
/// subject left. `subject` has no dot. Throws RunError.
std::filesystem::path make_work_folder(const std::filesystem::path& root, const std::string& subject,
                                       Index attempt, const WorkdirSettings& workdir, const TextFiller& fill);

/// Takes it off the record, so that it is the user's from now on.
void keep_work_folder(const std::filesystem::path& folder);

/// Does nothing unless it is on record. Returns false if some of it is left.
bool remove_work_folder(const std::filesystem::path& folder);

}  // namespace sober
