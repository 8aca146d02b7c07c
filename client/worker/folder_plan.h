#ifndef OOMOGA_CLIENT_WORKER_FOLDER_PLAN_H_
#define OOMOGA_CLIENT_WORKER_FOLDER_PLAN_H_

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/worker/options.h"
#include "client/worker/template.h"

namespace oomoga::worker {

// What goes into each run's folder, and how a command typed in the start folder finds its files
// from there.
class FolderPlan {
 public:
  // `spec` must outlive the plan. `result_file`, which may be empty, is never copied in, and
  // neither is anything in `work_dir`.
  static absl::StatusOr<FolderPlan> Create(const WorkerOptions& options, const v1::JobSpec& spec,
                                           const std::filesystem::path& start,
                                           const std::filesystem::path& work_dir,
                                           const std::filesystem::path& result_file);

  // The argument as it must read in the run's folder. A script is run where it is, beside the
  // modules that it imports. Any other file that it names joins the plan, so that runs cannot
  // overwrite the user's file or each other's.
  std::string AdoptArgument(const std::string& argument);

  // Where an input or template lands, if `path` means one.
  std::optional<std::filesystem::path> FindName(const std::filesystem::path& path) const;
  const std::filesystem::path& SourceOf(const std::filesystem::path& name) const {
    return entries_.at(name).source;
  }

  // The templates that have no placeholder.
  std::vector<std::string> PlainTemplates() const;

  absl::Status Populate(const std::filesystem::path& folder, const v1::Candidate& candidate) const;

 private:
  struct Item {
    std::filesystem::path source;
    std::filesystem::path name;
  };
  struct Entry {
    std::filesystem::path source;
    bool is_folder = false;
    std::optional<Template> text;
  };

  absl::StatusOr<Item> Locate(const std::string& given, bool is_template) const;
  absl::Status AddInput(const Item& item);
  absl::Status AddTemplate(const Item& item, const v1::JobSpec& spec);

  std::filesystem::path start_;
  std::filesystem::path work_dir_;
  std::filesystem::path result_file_;
  // The inputs and templates, as the user listed them.
  std::vector<Item> items_;
  // Every file and folder, by its name in the run's folder.
  std::map<std::filesystem::path, Entry> entries_;
};

// Whether a path, taken from some folder, stays inside it.
bool StaysInside(const std::filesystem::path& path);

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_FOLDER_PLAN_H_
