#pragma once

// OpenBLAS maps a large buffer for each thread that uses it, and where a limit such as `ulimit -v` refuses
// one, it tries again for ever.

namespace sober::app {

/// Under a limit, starts the program anew without OpenBLAS's own threads, which take their buffers on
/// loading. It must be called before the libraries are initialised.
void restart_if_memory_is_limited(char** arguments, char** environment);

/// Takes back what the restart added to the environment, so that commands get the user's own.
void restore_environment();

/// Under a limit, takes the buffers now, and lowers the number of threads to what fits. Throws RunError if
/// not even one does.
void fit_threads_to_memory_limit();

}  // namespace sober::app
