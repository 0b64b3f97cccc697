#pragma once

#include <stop_token>

namespace sober {

/// While it lives, work on this thread heeds the token, and so does any work that it hands to parallel_for.
/// Each parallel task and each step of a fit is a place to stop, so a method needs no code of its own for it.
class StopScope {
 public:
  explicit StopScope(std::stop_token token);
  ~StopScope();
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;

  /// That of this thread's innermost scope.
  static const std::stop_token& current();

 private:
  std::stop_token outer_;
};

/// Throws Stopped if a stop has been requested of this thread's scope. Call it in any long loop of your own.
void throw_if_stopped();

}  // namespace sober
