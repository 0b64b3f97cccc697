#include "sober/evaluation/saved_output.hpp"

#include <fmt/format.h>

#include <fstream>
#include <iterator>
#include <set>
#include <string>
#include <system_error>

#include "sober/core/error.hpp"
#include "sober/core/files/durable_file.hpp"
#include "sober/trace/trace_json.hpp"

namespace sober {
namespace {

constexpr const char* kSavedOutputExtension = ".output";

std::string saved_output_prefix(const EvaluationJob& job) {
  return fmt::format("round-{}-", job.round);
}

/// Its first line is JSON, and the rest is the output. False if that line is damaged.
bool read_saved_output(const std::filesystem::path& file, CommandTask& task, ProcessResult& result) {
  std::ifstream stream(file, std::ios::binary);
  std::string line;
  std::getline(stream, line);
  try {
    check_json_limits(line);
    const Json head = Json::parse(line);
    task = {head.at("positions").get<Indices>(), head.at("attempt").get<Index>(),
            head.at("folder").get<std::string>()};
    result.errors = {head.at("errors").get<std::string>(), head.at("errors_cut").get<bool>()};
    result.output.text.assign(std::istreambuf_iterator<char>(stream), {});
    // Half of a number is also a number.
    return head.at("bytes") == result.output.text.size();
  } catch (const std::exception&) {
    return false;
  }
}

}  // namespace

CommandTask settle_from_disk(const EvaluationJob& job, const CommandProtocol& protocol,
                             const CommandTask& task, const ProcessResult& result, bool interrupted,
                             const OutcomeCallback& report) {
  if (task.positions.size() == 1 || !result.fault.empty() || result.output.cut)
    return protocol.settle(task, result, interrupted, report);
  std::error_code error;
  std::filesystem::create_directories(job.folder, error);
  if (error) throw RunError("cannot write " + job.folder.string() + ": " + error.message());
  const auto file =
      job.folder / fmt::format("{}{}{}", saved_output_prefix(job), task.positions[0], kSavedOutputExtension);
  const Json head = {{"positions", task.positions},     {"attempt", task.attempt},
                     {"folder", task.folder.string()},  {"errors", result.errors.text},
                     {"errors_cut", result.errors.cut}, {"bytes", result.output.text.size()}};
  replace_file(file, {json_text(head), "\n", result.output.text});
  CommandTask again = protocol.settle(task, result, interrupted, report);
  std::filesystem::remove(file, error);
  return again;
}

Indices recover_saved_outputs(const EvaluationJob& job, const CommandProtocol& protocol,
                              const OutcomeCallback& report) {
  const Indices positions = job.waiting_positions();
  std::set<Index> waiting(positions.begin(), positions.end());
  std::error_code error;
  for (std::filesystem::directory_iterator entry(job.folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::filesystem::path& file = entry->path();
    // With a dot in front it is the draft of replace_file, which is often whole.
    if (file.filename().string().find(saved_output_prefix(job)) > 1) continue;
    CommandTask task;
    ProcessResult result;
    if (read_saved_output(file, task, result)) {
      (void)protocol.settle(task, result, false, [&](Index position, const Outcome& outcome) {
        if (waiting.erase(position) > 0) report(position, outcome);
      });
    } else if (job.notice) {
      job.notice(file.string() + " is not whole, so its points are evaluated again.");
    }
    std::error_code ignored;
    std::filesystem::remove(file, ignored);
  }
  return {waiting.begin(), waiting.end()};
}

}  // namespace sober
