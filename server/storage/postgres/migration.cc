#include "server/storage/postgres/migration.h"

#include <array>
#include <utility>
#include <vector>

#include "base/status_macros.h"
#include "server/storage/postgres/schema.h"

namespace oomoga::storage {
namespace {

using postgres::Connection;
using postgres::Statement;

constexpr size_t kJobsPerPage = 100;

absl::Status WriteOne(Connection& writer, const JobWrite& write) {
  return postgres::Write(writer, std::array{&write});
}

// Returns the number of trials.
absl::StatusOr<int64_t> CopyJob(Store& source, const JobRow& job, Connection& writer) {
  JobWrite head{.job = job.key, .definition = job.definition, .status = job.status};
  for (const Attachment kind : kAttachments) {
    ASSIGN_OR_RETURN(std::string data, source.ReadAttachment(job.key, kind));
    if (!data.empty()) head.attachments.push_back({kind, std::move(data)});
  }
  RETURN_IF_ERROR(WriteOne(writer, head));
  int64_t trials = 0;
  for (TrialQuery query{.job = job.key};;) {
    JobWrite page{.job = job.key};
    ASSIGN_OR_RETURN(page.trials, source.ReadTrials(query));
    if (page.trials.empty()) return trials;
    RETURN_IF_ERROR(WriteOne(writer, page));
    trials += std::ssize(page.trials);
    query.after_id = page.trials.back().id;
  }
}

absl::Status Claim(Connection& writer) {
  ASSIGN_OR_RETURN(const bool locked, postgres::TryLock(writer));
  if (!locked) {
    return absl::FailedPreconditionError("a server is using the database; stop it first");
  }
  RETURN_IF_ERROR(postgres::UpgradeSchema(writer));
  ASSIGN_OR_RETURN(const auto jobs, writer.Run(Statement{"SELECT 1 FROM oomoga_jobs LIMIT 1"}));
  if (jobs.size() > 0) {
    return absl::FailedPreconditionError("the database already has jobs; use an empty one");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<MigrationSummary> MigrateToPostgres(Store& source, const std::string& url) {
  ASSIGN_OR_RETURN(const auto writer, Connection::Open({url, std::chrono::minutes(1)}));
  RETURN_IF_ERROR(Claim(*writer));
  RETURN_IF_ERROR(writer->Run(Statement{"BEGIN"}).status());
  MigrationSummary summary;
  for (int64_t after_key = 0;;) {
    ASSIGN_OR_RETURN(const std::vector<JobRow> jobs, source.ReadJobs(after_key, kJobsPerPage));
    if (jobs.empty()) break;
    for (const JobRow& job : jobs) {
      ASSIGN_OR_RETURN(const int64_t trials, CopyJob(source, job, *writer));
      summary.trials += trials;
      ++summary.jobs;
    }
    after_key = jobs.back().key;
  }
  RETURN_IF_ERROR(writer->Run(Statement{"COMMIT"}).status());
  return summary;
}

}  // namespace oomoga::storage
