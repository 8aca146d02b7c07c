#ifndef OOMOGA_SERVER_APP_LEADERSHIP_H_
#define OOMOGA_SERVER_APP_LEADERSHIP_H_

#include <chrono>
#include <memory>
#include <string>
#include <thread>

#include "absl/status/statusor.h"
#include "absl/synchronization/notification.h"
#include "server/app/job_host.h"
#include "server/storage/postgres/election.h"

namespace oomoga::app {

// Keeps a JobHost active whenever this server is the one that leads on a PostgreSQL database.
class Leadership {
 public:
  // Fails for what waiting will not mend, such as a bad URL or password. It waits, in the
  // background, for a database that is down.
  static absl::StatusOr<std::unique_ptr<Leadership>> Start(const std::string& url,
                                                           std::chrono::milliseconds failover_time,
                                                           JobHost& host);

  // Saves the jobs, and hands over to the standby.
  ~Leadership();

 private:
  Leadership(std::unique_ptr<storage::PostgresElection> election, JobHost& host)
      : election_(std::move(election)), host_(host) {}

  absl::Status TryToLead();
  void Step();
  void Resign(const char* condition);
  void Report(const absl::Status& status);

  const std::unique_ptr<storage::PostgresElection> election_;
  JobHost& host_;
  // Set while this server leads.
  std::unique_ptr<storage::PostgresStore> store_;
  std::string last_report_;
  absl::Notification stop_;
  std::thread thread_;
};

}  // namespace oomoga::app

#endif  // OOMOGA_SERVER_APP_LEADERSHIP_H_
