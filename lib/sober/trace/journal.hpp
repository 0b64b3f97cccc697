#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sober/core/stopwatch.hpp"
#include "sober/trace/trace.hpp"

namespace sober {

/// A round that was chosen, but is not yet in the trace.
struct UnfinishedRound {
  /// Its values are NaN, and it has no failure, where a point has no result yet.
  Iteration round;
  /// The positions that have one.
  Indices finished = {};
};

/// One line of a journal.
struct JournalResult {
  Index position = 0;
  double value = 0;
  std::string failure = {};
  double seconds = 0;
  Vector outputs = {};
  std::optional<double> discrepancy = {};
};

/// Keeps the round in progress on disk, so that a crash costs no finished evaluation (docs/trace.md). Its
/// first line holds the batch, which therefore need not be chosen again, perhaps differently on another
/// processor. Each later line is one result. The space must outlive it. Failures to write throw RunError.
class Journal {
 public:
  /// `notice` hears whenever a journal is set aside.
  Journal(const std::filesystem::path& trace_file, RunDescription run, const Space& space,
          std::function<void(const std::string&)> notice = {});
  ~Journal();
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;

  /// What an earlier process left of this round of this experiment; `append` then adds to it. Throws
  /// InputError if the first line is damaged.
  std::optional<UnfinishedRound> resume(Index round);
  /// Starts a round that has no values yet.
  void begin(Index index, Iteration round);
  /// `seconds` is the round's evaluation time so far. Does nothing unless a round was begun or resumed.
  void append(Index position, double value, const std::string& failure, double seconds,
              const Vector& outputs = {});
  /// Once the trace holds the round.
  void remove();
  /// Renames it, if it is there, to `seed-K.journal.old`. `reason` is a clause for the notice.
  void set_aside(const std::string& reason = "the run starts again");

  /// Under `async` several rounds are open at once, and each batch is a line among the results. These stand
  /// in for `resume`, `begin` and `append`. This gives those from `round` on, in order.
  std::vector<UnfinishedRound> resume_refills(Index round);
  void begin_refill(Index index, Iteration round);
  /// Its `seconds` are by the run's clock.
  void append_to_refill(Index index, const JournalResult& result);
  /// Once the trace holds the rounds before this one.
  void drop_refills_before(Index round);

 private:
  [[noreturn]] void refuse_damaged() const;
  void write_line(const std::string& line);
  void sync();
  void rewrite_refills(Index first);
  void open_to_append();
  void close();
  [[noreturn]] void refuse_write(int error) const;

  std::filesystem::path file_;
  RunDescription run_;
  const Space& space_;
  std::function<void(const std::string&)> notice_;
  int descriptor_ = -1;
  Stopwatch age_;
  double syncing_seconds_ = 0;
  /// The lines of each refill that the file holds.
  std::map<Index, std::string> refill_lines_;
};

}  // namespace sober
