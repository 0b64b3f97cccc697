#pragma once

#include <stdexcept>

namespace sober {

/// Bad usage, config or input file. The message names the file, the place and the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A valid run could not go on: a full disk, or an objective that always fails.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A factorisation or a fit failed after every retry. Algorithms recover from it; it never ends a run.
class NumericalError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Work was given up because a stop was requested (see core/stop.hpp).
class Stopped : public std::runtime_error {
 public:
  Stopped() : std::runtime_error("it was stopped") {}
};

}  // namespace sober
