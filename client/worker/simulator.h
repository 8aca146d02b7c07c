#ifndef OOMOGA_CLIENT_WORKER_SIMULATOR_H_
#define OOMOGA_CLIENT_WORKER_SIMULATOR_H_

#include <filesystem>
#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/worker/command.h"
#include "client/worker/folder_plan.h"
#include "client/worker/options.h"
#include "client/worker/run_folder.h"
#include "client/worker/text.h"

namespace oomoga::worker {

struct Evaluation {
  // A failure's text is valid UTF-8: the reason on one line, then the end of the output.
  v1::Result result;
  // Removing it can take long, so that is left until the result is safe.
  RunFolder folder;
};

// Evaluates a job's candidates by running a command. Thread-safe.
class Simulator {
 public:
  // Checks all that can be checked without a run. `start` is the absolute path of the folder that
  // relative paths start at.
  static absl::StatusOr<std::unique_ptr<Simulator>> Create(const WorkerOptions& options,
                                                           const v1::JobSpec& spec,
                                                           const std::filesystem::path& start);

  // Likely mistakes that do not prevent a run.
  std::vector<std::string> Warnings() const;

  // Runs the command, and again after a failure as the options allow. An error says nothing about
  // the candidate: it is CANCELLED after a stop, or a fault of this machine, such as a full disk.
  absl::StatusOr<Evaluation> Evaluate(const v1::Candidate& candidate, int slot,
                                      const std::stop_token& stop) const;

 private:
  Simulator(WorkerOptions options, const v1::JobSpec& spec);

  absl::StatusOr<Evaluation> Attempt(const v1::Candidate& candidate, int slot,
                                     const std::stop_token& stop) const;
  // Also passes on the file's bytes, for a failure's text.
  absl::StatusOr<std::vector<double>> ReadResultFile(const std::filesystem::path& folder,
                                                     Tail& tail) const;

  const WorkerOptions options_;
  const v1::JobSpec spec_;
  const std::vector<std::string> outputs_;
  const std::string result_file_;
  std::filesystem::path work_dir_;
  FolderPlan plan_;
  Command command_;
};

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_SIMULATOR_H_
