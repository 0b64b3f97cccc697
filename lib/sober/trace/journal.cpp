#include "sober/trace/journal.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <limits>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/files/durable_file.hpp"
#include "sober/trace/experiment_identity.hpp"
#include "sober/trace/trace_json.hpp"

namespace sober {
namespace {

constexpr int kJournalFormatVersion = 1;

/// Not an object if the line is torn or damaged.
Json parse_journal_line(const std::string& line) {
  try {
    check_json_limits(line);
  } catch (const std::invalid_argument&) {
    return nullptr;
  }
  return Json::parse(line, nullptr, false);
}

/// Why the journal is not that of this round of this run, as a clause; empty if it is.
std::string journal_mismatch(const Json& head, Index round, const RunDescription& run) {
  if (head.at("format_version") != kJournalFormatVersion) throw std::invalid_argument("format_version");
  if (head.at("round") != round)
    return fmt::format("it is of round {}, and the trace needs round {}", json_text(head.at("round")), round);
  RunDescription saved;
  saved.config = config_from_json(head.at("config"));
  saved.inputs = head.at("inputs").get<decltype(saved.inputs)>();
  std::string reason;
  for (const std::string& obstacle : obstacles_to_resuming(saved, run))
    reason += (reason.empty() ? "it is of another experiment: " : "; ") + obstacle;
  return reason;
}

/// A line that cannot be read is passed over, and its point is evaluated again.
void read_journal_result(const Json& result, UnfinishedRound& found) {
  Iteration& round = found.round;
  try {
    const auto position = result.at("position").get<Index>();
    const double value = number_from_json(result.at("value"));
    const std::string failure = result.value("reason", "");
    const double seconds = result.at("seconds").get<double>();
    const Vector outputs = numbers_from_json(result.value("outputs", Json::array()));
    const bool has_values = !std::isnan(value) || outputs.array().isFinite().any();
    if (position < 0 || position >= round.values.size() || has_values != failure.empty()) return;
    if (has_values && outputs.size() != round.outputs.rows()) return;
    if (round.outputs.size() > 0)
      round.outputs.col(position) = has_values ? outputs : Vector::Constant(round.outputs.rows(), value);
    round.values[position] = value;
    if (!failure.empty()) round.failures[position] = failure;
    if (failure.empty()) round.failures.erase(position);
    if (result.contains("discrepancy")) {
      if (round.discrepancies.size() == 0) round.discrepancies.setConstant(round.values.size(), kInfinity);
      round.discrepancies[position] = number_from_json(result.at("discrepancy"));
    }
    (position < round.finished_seconds.size() ? round.finished_seconds[position] : round.evaluation_seconds) =
        seconds;
    found.finished.push_back(position);
  } catch (const Json::exception&) {
    return;
  }
}

Json journal_head(const RunDescription& run, Index round) {
  Json head;
  head["format_version"] = kJournalFormatVersion;
  head["round"] = round;
  head["config"] = config_to_json(run.config);
  head["inputs"] = run.inputs;
  return head;
}

Json journal_batch(Iteration round, Index index, const Space& space, const Aims* aims) {
  round.values.setConstant(round.batch.points.cols(), std::numeric_limits<double>::quiet_NaN());
  if (aims != nullptr) round.outputs = round.values.transpose().replicate(aims->output_count(), 1);
  return round_to_json(round, index, space, aims);
}

Json journal_result_json(const JournalResult& result) {
  Json json = {
      {"position", result.position}, {"value", number_to_json(result.value)}, {"seconds", result.seconds}};
  if (result.outputs.size() > 0) json["outputs"] = numbers_to_json(result.outputs);
  if (result.discrepancy) json["discrepancy"] = number_to_json(*result.discrepancy);
  if (!result.failure.empty()) json["reason"] = result.failure;
  return json;
}

}  // namespace

Journal::Journal(const std::filesystem::path& trace_file, RunDescription run, const Space& space,
                 std::function<void(const std::string&)> notice)
    : file_(std::filesystem::path(trace_file).replace_extension(".journal")),
      run_(std::move(run)),
      space_(space),
      notice_(std::move(notice)) {}

Journal::~Journal() {
  close();
}

std::optional<UnfinishedRound> Journal::resume(Index round) {
  std::ifstream lines(file_, std::ios::binary);
  if (!lines) return std::nullopt;
  std::string line;
  std::getline(lines, line);
  UnfinishedRound found;
  std::string mismatch;
  try {
    const Json head = parse_journal_line(line);
    mismatch = journal_mismatch(head, round, run_);
    if (mismatch.empty()) found.round = round_from_json(head.at("batch"), run_.goal, space_, run_.aims.get());
  } catch (const std::exception&) {
    refuse_damaged();
  }
  if (!mismatch.empty()) {
    set_aside(mismatch);
    return std::nullopt;
  }
  bool ends_whole = !lines.eof();
  while (std::getline(lines, line)) {
    read_journal_result(parse_journal_line(line), found);
    ends_whole = !lines.eof();
  }
  open_to_append();
  // The next result must not run on from a torn line.
  if (const int error = write_every_byte(descriptor_, ends_whole ? "" : "\n")) refuse_write(error);
  return found;
}

void Journal::begin(Index index, Iteration round) {
  Json head = journal_head(run_, index);
  head["batch"] = journal_batch(std::move(round), index, space_, run_.aims.get());
  replace_file(file_, {json_text(head), "\n"});
  open_to_append();
}

void Journal::append(Index position, double value, const std::string& failure, double seconds,
                     const Vector& outputs) {
  if (descriptor_ >= 0)
    write_line(json_text(journal_result_json({position, value, failure, seconds, outputs})) + "\n");
}

std::vector<UnfinishedRound> Journal::resume_refills(Index round) {
  std::ifstream lines(file_, std::ios::binary);
  if (!lines) return {};
  std::string line;
  std::getline(lines, line);
  std::vector<UnfinishedRound> found;
  std::string mismatch;
  try {
    // It may begin with rounds that the trace took just before a crash.
    const Json head = parse_journal_line(line);
    mismatch = journal_mismatch(head, std::min(round, head.at("round").get<Index>()), run_);
    while (mismatch.empty() && std::getline(lines, line)) {
      const Json entry = parse_journal_line(line);
      if (!entry.contains("round") || !entry.at("round").is_number_integer()) continue;
      const Index place = entry.at("round").get<Index>() - round;
      if (place < 0) continue;
      // A lost batch would leave results without their points.
      if (entry.contains("batch") ? place != std::ssize(found) : place >= std::ssize(found))
        throw std::invalid_argument("round");
      if (entry.contains("batch")) {
        found.push_back({round_from_json(entry.at("batch"), run_.goal, space_, run_.aims.get())});
        found.back().round.finished_seconds.setZero(found.back().round.values.size());
      } else {
        read_journal_result(entry, found[place]);
      }
      refill_lines_[round + place] += line + "\n";
    }
  } catch (const std::exception&) {
    refuse_damaged();
  }
  mismatch.empty() ? rewrite_refills(round) : set_aside(mismatch);
  return found;
}

void Journal::begin_refill(Index index, Iteration round) {
  if (descriptor_ < 0) rewrite_refills(index);
  round.finished_seconds.setZero(round.batch.points.cols());
  const Json entry = {{"round", index},
                      {"batch", journal_batch(std::move(round), index, space_, run_.aims.get())}};
  write_line(refill_lines_[index] = json_text(entry) + "\n");
  // Always, or a power cut could leave jobs running on points that nobody knows.
  sync();
}

void Journal::append_to_refill(Index index, const JournalResult& result) {
  Json entry = {{"round", index}};
  entry.update(journal_result_json(result));
  const std::string line = json_text(entry) + "\n";
  write_line(line);
  refill_lines_[index] += line;
}

void Journal::drop_refills_before(Index round) {
  refill_lines_.erase(refill_lines_.begin(), refill_lines_.lower_bound(round));
  rewrite_refills(round);
}

void Journal::rewrite_refills(Index first) {
  std::string text = json_text(journal_head(run_, first)) + "\n";
  for (const auto& entry : refill_lines_) text += entry.second;
  replace_file(file_, {text});
  open_to_append();
}

void Journal::write_line(const std::string& line) {
  if (const int error = write_every_byte(descriptor_, line)) refuse_write(error);
  // The write survives any end of this process; only a power cut needs the sync. It is left out while it
  // would cost over a twentieth of the time, that is, for evaluations about as cheap as itself.
  if (syncing_seconds_ <= age_.seconds() / 20) sync();
}

void Journal::sync() {
  const Stopwatch watch;
  if (::fdatasync(descriptor_) != 0 && errno != EINVAL) refuse_write(errno);
  syncing_seconds_ += watch.seconds();
}

void Journal::remove() {
  close();
  refill_lines_.clear();
  ::unlink(file_.c_str());
}

void Journal::set_aside(const std::string& reason) {
  close();
  std::error_code error;
  std::filesystem::rename(file_, file_.string() + ".old", error);
  if (error && error != std::errc::no_such_file_or_directory) refuse_write(error.value());
  if (!error && notice_)
    notice_("The unfinished round in " + file_.string() + " is not used, as " + reason + ". It is kept in " +
            file_.filename().string() + ".old.");
}

void Journal::open_to_append() {
  close();
  descriptor_ = ::open(file_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (descriptor_ < 0) refuse_write(errno);
  age_.lap();
  syncing_seconds_ = 0;
}

void Journal::close() {
  if (descriptor_ >= 0) ::close(std::exchange(descriptor_, -1));
}

void Journal::refuse_damaged() const {
  throw InputError(file_.string() +
                   " is damaged, or of a newer format. It is unchanged: move it away to repeat that round.");
}

void Journal::refuse_write(int error) const {
  throw RunError("cannot write " + file_.string() + ": " + std::generic_category().message(error) +
                 ". What was saved before is unchanged.");
}

}  // namespace sober
