#include "client/worker/folder_plan.h"

#include <algorithm>
#include <cerrno>

#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "client/worker/files.h"
#include "client/worker/program.h"

namespace oomoga::worker {
namespace {

namespace fs = std::filesystem;

// Without dots or a final slash, so that equal paths compare equal.
fs::path Normal(const fs::path& path) {
  const fs::path normal = path.lexically_normal();
  return normal.has_filename() ? normal : normal.parent_path();
}

absl::Status Explain(const char* flag, const std::string& given, const absl::Status& status) {
  if (status.ok()) return status;
  return absl::InvalidArgumentError(absl::StrCat(flag, " ", given, ": ", status.message()));
}

absl::Status Clash(const fs::path& name, const fs::path& other) {
  return absl::InvalidArgumentError(absl::StrCat(other.string(), " is also copied to ",
                                                 name.string(), "; rename one with PATH:NAME"));
}

}  // namespace

bool StaysInside(const fs::path& path) {
  return !path.empty() && path.is_relative() && *path.lexically_normal().begin() != "..";
}

absl::StatusOr<FolderPlan> FolderPlan::Create(const WorkerOptions& options, const v1::JobSpec& spec,
                                              const fs::path& start, const fs::path& work_dir,
                                              const fs::path& result_file) {
  FolderPlan plan;
  plan.start_ = start;
  plan.work_dir_ = work_dir;
  plan.result_file_ = Normal(result_file);
  for (const bool is_template : {false, true}) {
    for (const std::string& given : is_template ? options.templates : options.inputs) {
      const char* const flag = is_template ? "--template" : "--input";
      const absl::StatusOr<Item> item = plan.Locate(given, is_template);
      RETURN_IF_ERROR(Explain(flag, given, item.status()));
      RETURN_IF_ERROR(
          Explain(flag, given, is_template ? plan.AddTemplate(*item, spec) : plan.AddInput(*item)));
      plan.items_.push_back(*item);
    }
  }
  return plan;
}

absl::StatusOr<FolderPlan::Item> FolderPlan::Locate(const std::string& given,
                                                    bool is_template) const {
  if (given.empty()) return absl::InvalidArgumentError("the path is empty");
  if (const size_t colon = given.rfind(':');
      colon != std::string::npos && !fs::exists(StatusOf(start_ / given))) {
    const fs::path name = Normal(given.substr(colon + 1));
    if (StaysInside(name)) return Item{Normal(start_ / given.substr(0, colon)), name};
    return absl::InvalidArgumentError("the name after the colon must lie inside the run's folder");
  }
  Item item{Normal(start_ / given), Normal(given)};
  if (!StaysInside(item.name)) item.name = item.source.filename();
  if (!is_template) return item;
  // A template inside an input folder replaces its own copy.
  for (const Item& input : items_) {
    const fs::path inside = item.source.lexically_relative(input.source);
    if (StaysInside(inside) && inside != ".") item.name = Normal(input.name / inside);
  }
  if (const fs::path suffix = item.name.extension();
      suffix == ".template" || suffix == ".tmpl" || suffix == ".tpl") {
    item.name.replace_extension();
  }
  return item;
}

absl::Status FolderPlan::AddInput(const Item& item) {
  if (item.name == result_file_) return absl::OkStatus();
  if (access(item.source.c_str(), R_OK) != 0) {
    return SystemError(errno, "read " + item.source.string());
  }
  const bool is_folder = fs::is_directory(StatusOf(item.source));
  if (!is_folder) RETURN_IF_ERROR(ReadFile(item.source, 0).status());
  if (!is_folder && item.name == ".") return absl::InvalidArgumentError("it is not a folder");
  const Entry& entry = entries_.try_emplace(item.name, Entry{item.source, is_folder}).first->second;
  if (entry.source != item.source && !(entry.is_folder && is_folder)) {
    return Clash(item.name, entry.source);
  }
  if (!is_folder) return absl::OkStatus();

  // Links are followed, since a copied link would let runs write outside their folders.
  std::error_code error;
  for (fs::path above = item.source; above.has_relative_path();) {
    above = above.parent_path();
    if (fs::equivalent(above, item.source, error)) {
      return absl::InvalidArgumentError(absl::StrCat(item.source.string(), " links to itself"));
    }
  }
  for (fs::directory_iterator child(item.source, error), end; !error && child != end;
       child.increment(error)) {
    const fs::file_status status = StatusOf(child->path());
    if (!fs::is_regular_file(status) && !fs::is_directory(status)) continue;
    if (std::error_code absent; fs::equivalent(child->path(), work_dir_, absent)) continue;
    RETURN_IF_ERROR(AddInput({child->path(), Normal(item.name / child->path().filename())}));
  }
  return error ? SystemError(error.value(), "list " + item.source.string()) : absl::OkStatus();
}

absl::Status FolderPlan::AddTemplate(const Item& item, const v1::JobSpec& spec) {
  if (item.name == result_file_) return absl::InvalidArgumentError("it is also the result file");
  if (item.name == ".") return absl::InvalidArgumentError("it is not a file");
  ASSIGN_OR_RETURN(const std::string bytes, ReadFile(item.source));
  ASSIGN_OR_RETURN(Template text, Template::Parse(bytes, spec));
  Entry& entry = entries_[item.name];
  if (entry.is_folder || (entry.text && entry.source != item.source)) {
    return Clash(item.name, entry.source);
  }
  entry = {item.source, false, std::move(text)};
  return absl::OkStatus();
}

std::optional<fs::path> FolderPlan::FindName(const fs::path& path) const {
  if (entries_.contains(Normal(path))) return Normal(path);
  const fs::path source = Normal(start_ / path);
  // Backwards, so that a template wins over an input.
  for (auto item = items_.rbegin(); item != items_.rend(); ++item) {
    const bool by_bare_name = Normal(path) == item->name.filename() &&
                              fs::is_regular_file(StatusOf(item->source)) &&
                              !fs::exists(StatusOf(source));
    if (entries_.contains(item->name) && (source == item->source || by_bare_name)) {
      return item->name;
    }
  }
  return std::nullopt;
}

std::string FolderPlan::AdoptArgument(const std::string& argument) {
  // The path may be the value in --option=path.
  const size_t split = fs::exists(StatusOf(start_ / argument)) ? 0 : argument.find('=') + 1;
  const std::string option = argument.substr(0, split);
  const fs::path path = argument.substr(split);
  if (path.empty() || Normal(path) == result_file_) return argument;
  if (const std::optional<fs::path> name = FindName(path)) {
    return *name == Normal(path) ? argument : option + name->string();
  }
  const fs::path source = Normal(start_ / path);
  const fs::file_status status = StatusOf(source);
  if (path.is_absolute() || !fs::exists(status)) return argument;
  if (!StaysInside(path) || IsScript(source)) return option + source.string();
  if (fs::is_regular_file(status)) entries_[Normal(path)] = {source};
  return argument;
}

std::vector<std::string> FolderPlan::PlainTemplates() const {
  std::vector<std::string> sources;
  for (const auto& [name, entry] : entries_) {
    if (entry.text && !entry.text->has_placeholders()) sources.push_back(entry.source);
  }
  return sources;
}

absl::Status FolderPlan::Populate(const fs::path& folder, const v1::Candidate& candidate) const {
  for (const auto& [name, entry] : entries_) {
    const fs::path target = Normal(folder / name);
    std::error_code error;
    fs::create_directories(entry.is_folder ? target : target.parent_path(), error);
    if (!error && entry.text) {
      const bool executable = access(entry.source.c_str(), X_OK) == 0;
      RETURN_IF_ERROR(WriteFile(target, entry.text->Fill(candidate), executable ? 0777 : 0666));
    } else if (!error && !entry.is_folder) {
      fs::copy_file(entry.source, target, error);
    }
    if (error) {
      return SystemError(error.value(),
                         absl::StrCat("copy ", entry.source.string(), " to ", target.string()));
    }
  }
  return absl::OkStatus();
}

}  // namespace oomoga::worker
