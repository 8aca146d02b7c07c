#include "client/worker/simulator.h"

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <mutex>

#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "client/worker/dakota.h"
#include "client/worker/output_parser.h"
#include "client/worker/point.h"
#include "client/worker/process.h"

namespace oomoga::worker {
namespace {

namespace fs = std::filesystem;
using Values = absl::StatusOr<std::vector<double>>;

// A failure's parts. Together they fit in the 4,096 bytes that the server keeps.
constexpr size_t kReasonBytes = 700;
constexpr size_t kOutputBytes = 500;
constexpr size_t kStderrBytes = 2200;
// Room for values, and for gradients that nobody asked for.
constexpr size_t kMaxDakotaBytes = 4U << 20U;

absl::Status CheckOptions(const WorkerOptions& options, const v1::JobSpec& spec) {
  const auto refuse = [](const auto&... parts) {
    return absl::InvalidArgumentError(absl::StrCat(parts...));
  };
  if (spec.has_problem()) {
    return refuse("the server evaluates the built-in problem ", spec.problem().name(),
                  " itself, so it takes no command");
  }
  if (options.command.empty() || options.command.front().empty()) {
    return refuse("no command; give the simulator's after \"--\", as in: -- ./simulate {width}");
  }
  if (options.parallel < 1 || options.parallel > 10'000) {
    return refuse("--parallel is ", options.parallel, ", but must be from 1 to 10000");
  }
  if (options.retries < 0) return refuse("--retries is ", options.retries, ", but must be >= 0");
  if (options.timeout <= absl::ZeroDuration()) {
    return refuse("--timeout is ", absl::FormatDuration(options.timeout), ", but must be positive");
  }
  if (options.dakota && !options.result_file.empty()) {
    return refuse("--result-file cannot go with --dakota, which reads ", kDakotaResults);
  }
  if (!options.result_file.empty() && !StaysInside(options.result_file)) {
    return refuse("--result-file is ", options.result_file,
                  ", but must be a relative path inside the run's folder, so that no run reads "
                  "another's results");
  }
  return options.dakota ? CheckDakotaNames(spec) : absl::OkStatus();
}

fs::path WorkDir(const WorkerOptions& options) {
  if (!options.work_dir.empty()) return options.work_dir;
  if (options.keep != KeepFolders::kNone) return "oomoga-runs";
  const char* const temporary = std::getenv("TMPDIR");
  return temporary != nullptr && *temporary != '\0' ? temporary : "/tmp";
}

// A batch system or systemd signals the simulator together with the worker, in either order. That
// is no fault of the point, so such an end waits a moment for the worker's own signal.
bool EndedByShutdown(const Exit& exit, const std::stop_token& stop) {
  const int signal = exit.cause == Exit::kSignalled ? exit.number : exit.number - 128;
  const bool suspect = signal == SIGTERM || signal == SIGINT || signal == SIGHUP;
  std::mutex mutex;
  std::unique_lock lock(mutex);
  return suspect && std::condition_variable_any().wait_for(lock, stop, std::chrono::seconds(1),
                                                           [&] { return stop.stop_requested(); });
}

std::string Describe(const Exit& exit, absl::Duration timeout) {
  if (exit.cause == Exit::kTimedOut) {
    return absl::StrCat("the command timed out after ", absl::FormatDuration(timeout));
  }
  if (exit.cause == Exit::kExited) {
    return absl::StrCat("the command exited with status ", exit.number);
  }
  const char* const name = sigabbrev_np(exit.number);
  return absl::StrCat("the command was killed by signal ", exit.number,
                      name ? absl::StrCat(" (SIG", name, ")") : "");
}

Values RequireFinite(Values values, const std::vector<std::string>& names) {
  for (size_t i = 0; values.ok() && i < values->size(); ++i) {
    if (std::isfinite((*values)[i])) continue;
    return absl::InvalidArgumentError(
        absl::StrCat(names[i], " is ", (*values)[i], ", but must be finite"));
  }
  return values;
}

std::string Excerpt(const std::string& source, Tail& tail, size_t limit) {
  const std::string text = tail.Finish(limit);
  if (text.empty()) return "";
  return absl::StrCat("\n--- ", PrintableStart(source, 50), " ---\n", text);
}

}  // namespace

Simulator::Simulator(WorkerOptions options, const v1::JobSpec& spec)
    : options_(std::move(options)),
      spec_(WithDefaultNames(spec)),
      outputs_(OutputNames(spec_)),
      result_file_(options_.dakota ? kDakotaResults : options_.result_file) {}

absl::StatusOr<std::unique_ptr<Simulator>> Simulator::Create(const WorkerOptions& options,
                                                             const v1::JobSpec& spec,
                                                             const fs::path& start) {
  std::unique_ptr<Simulator> self(new Simulator(options, spec));
  RETURN_IF_ERROR(CheckOptions(options, self->spec_));
  self->work_dir_ = (start / WorkDir(options)).lexically_normal();
  RETURN_IF_ERROR(CheckWorkDir(self->work_dir_));
  ASSIGN_OR_RETURN(self->plan_, FolderPlan::Create(options, self->spec_, start, self->work_dir_,
                                                   self->result_file_));
  ASSIGN_OR_RETURN(self->command_, Command::Create(options, self->spec_, start, self->plan_));
  return self;
}

std::vector<std::string> Simulator::Warnings() const {
  std::vector<std::string> warnings;
  for (const std::string& word : command_.unknown_placeholders()) {
    warnings.push_back(absl::StrCat("the argument ", word, " names no variable, so it stays"));
  }
  for (const std::string& file : plan_.PlainTemplates()) {
    warnings.push_back(absl::StrCat("the template ", file, " has no {name} of any variable"));
  }
  return warnings;
}

absl::StatusOr<Evaluation> Simulator::Evaluate(const v1::Candidate& candidate, int slot,
                                               const std::stop_token& stop) const {
  for (int retries = options_.retries;; --retries) {
    if (stop.stop_requested()) return absl::CancelledError();
    ASSIGN_OR_RETURN(Evaluation evaluation, Attempt(candidate, slot, stop));
    if (retries == 0 || !evaluation.result.has_failure()) return evaluation;
  }
}

absl::StatusOr<Evaluation> Simulator::Attempt(const v1::Candidate& candidate, int slot,
                                              const std::stop_token& stop) const {
  ASSIGN_OR_RETURN(RunFolder folder, RunFolder::Create(work_dir_, candidate.trial_id()));
  const fs::path path = folder.path();
  RETURN_IF_ERROR(plan_.Populate(path, candidate));
  if (options_.dakota) {
    RETURN_IF_ERROR(WriteFile(path / kDakotaParameters, DakotaParameters(spec_, candidate)));
  }

  OutputParser parser(outputs_);
  Tail out, err, file;
  const bool logs = options_.keep != KeepFolders::kNone;
  const Descriptor out_log = logs ? CreateFile(path / "oomoga.stdout") : Descriptor();
  const Descriptor err_log = logs ? CreateFile(path / "oomoga.stderr") : Descriptor();
  Launch launch = {.arguments = command_.Arguments(candidate),
                   .environment = command_.Environment(candidate, slot, path),
                   .folder = path,
                   .input = PointAsJson(spec_, candidate),
                   .timeout = options_.timeout};
  launch.on_stdout = [&](std::string_view bytes) {
    if (result_file_.empty()) parser.Feed(bytes);
    out.Feed(bytes);
    WriteAll(out_log, bytes);
  };
  launch.on_stderr = [&](std::string_view bytes) {
    err.Feed(bytes);
    WriteAll(err_log, bytes);
  };
  ASSIGN_OR_RETURN(const Exit exit, RunProcess(launch, stop));
  if (exit.cause == Exit::kStopped || EndedByShutdown(exit, stop)) return absl::CancelledError();

  // A Dakota driver reports failure in its results file, so its exit status is often accidental.
  // From 126 up, it is a shell's report of a crash.
  const bool clean = exit.cause == Exit::kExited && exit.number == 0;
  const bool readable =
      clean || (options_.dakota && exit.cause == Exit::kExited && exit.number < 126);
  Values values = absl::UnknownError("");
  if (readable) {
    values = RequireFinite(result_file_.empty() ? parser.Finish() : ReadResultFile(path, file),
                           outputs_);
  }
  if (!values.ok() && stop.stop_requested()) return absl::CancelledError();

  v1::Result result;
  result.set_trial_id(candidate.trial_id());
  if (values.ok()) {
    const auto split = values->begin() + spec_.objectives_size();
    result.mutable_objectives()->Assign(values->begin(), split);
    result.mutable_constraints()->Assign(split, values->end());
  } else {
    std::string reason = clean ? "" : Describe(exit, options_.timeout) + (readable ? "; " : "");
    if (readable) {
      absl::StrAppend(&reason, "no result ", result_file_.empty() ? "on stdout" : "in ",
                      result_file_, ": ", values.status().message());
    }
    if (logs) absl::StrAppend(&reason, " (kept in ", path.string(), ")");
    result.set_failure(absl::StrCat(
        PrintableStart(reason, kReasonBytes), Excerpt(result_file_, file, kOutputBytes),
        Excerpt("stdout", out, kOutputBytes), Excerpt("stderr", err, kStderrBytes)));
  }
  if (options_.keep == KeepFolders::kAll || (logs && !values.ok())) folder.Keep();
  return Evaluation{std::move(result), std::move(folder)};
}

Values Simulator::ReadResultFile(const fs::path& folder, Tail& tail) const {
  OutputParser parser(outputs_);
  std::string bytes;
  const Sink sink = [&](std::string_view piece) {
    tail.Feed(piece);
    if (!options_.dakota) return parser.Feed(piece);
    if (bytes.size() <= kMaxDakotaBytes) bytes += piece;
  };
  const absl::Status status = ReadPieces(folder / result_file_, sink);
  if (absl::IsNotFound(status)) return absl::NotFoundError("the command did not write that file");
  RETURN_IF_ERROR(status);
  return options_.dakota ? ParseDakotaResults(bytes, outputs_) : parser.Finish();
}

}  // namespace oomoga::worker
