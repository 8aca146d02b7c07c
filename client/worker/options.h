#ifndef OOMOGA_CLIENT_WORKER_OPTIONS_H_
#define OOMOGA_CLIENT_WORKER_OPTIONS_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/time/time.h"

namespace oomoga::worker {

enum class KeepFolders { kNone, kFailed, kAll };

// How to run a simulator. Relative paths start at the current folder. See docs/simulators.md.
struct WorkerOptions {
  // The program and its arguments, which may hold {name} placeholders.
  std::vector<std::string> command;
  int parallel = 1;
  // For each attempt.
  absl::Duration timeout = absl::InfiniteDuration();
  // Further attempts after a failure. They cure a flaky licence server, but multiply the cost of
  // every point that cannot be simulated.
  int retries = 0;
  // Files and folders to copy into each run's folder, as PATH or PATH:NAME.
  std::vector<std::string> inputs;
  // Files to copy likewise, with their placeholders filled in.
  std::vector<std::string> templates;
  // Inside the run's folder. Empty: the results are on stdout.
  std::string result_file;
  // Where the runs' folders are made. Empty: the temporary folder, or ./oomoga-runs with `keep`.
  std::string work_dir;
  KeepFolders keep = KeepFolders::kNone;
  // Call the command as Dakota calls an analysis driver.
  bool dakota = false;
};

// Shows the user a message, which is valid UTF-8 and has no final newline.
using Log = std::function<void(const std::string&)>;

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_OPTIONS_H_
