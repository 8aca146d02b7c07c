#ifndef OOMOGA_CLIENT_WORKER_COMMAND_H_
#define OOMOGA_CLIENT_WORKER_COMMAND_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/worker/folder_plan.h"
#include "client/worker/options.h"
#include "client/worker/template.h"

namespace oomoga::worker {

// A simulator's command line and environment, made to work from any run's folder.
class Command {
 public:
  // Adds to `plan` the files that the arguments name. `spec` must outlive the command.
  static absl::StatusOr<Command> Create(const WorkerOptions& options, const v1::JobSpec& spec,
                                        const std::filesystem::path& start, FolderPlan& plan);

  std::vector<std::string> Arguments(const v1::Candidate& candidate) const;
  std::vector<std::string> Environment(const v1::Candidate& candidate, int slot,
                                       const std::filesystem::path& folder) const;

  // Arguments such as {widht} that look like placeholders, but name no variable.
  const std::vector<std::string>& unknown_placeholders() const { return unknown_placeholders_; }

 private:
  std::vector<std::string> program_;
  std::vector<Template> arguments_;
  std::vector<std::string> last_arguments_;
  std::vector<std::string> environment_;
  std::vector<std::string> unknown_placeholders_;
};

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_COMMAND_H_
