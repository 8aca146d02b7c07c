#ifndef OOMOGA_CLIENT_WORKER_WORKER_H_
#define OOMOGA_CLIENT_WORKER_WORKER_H_

#include <stop_token>

#include "absl/status/status.h"
#include "client/worker/options.h"
#include "oomoga/client.h"

namespace oomoga::worker {

// Finds what would make every run fail, such as a missing command or template, without running or
// creating anything. The spec may still lack its default names.
absl::Status CheckCommand(const WorkerOptions& options, const v1::JobSpec& spec);

// Evaluates the job's candidates with the command, and returns OK once the job hands out no more.
// A failed run fails its trial only; an error means that this worker cannot go on.
//
// `job` is as the server returned it. A request on `stop` kills the running commands, hands their
// leases back, delivers or saves the finished results, and returns CANCELLED within seven seconds;
// keep the server up until then. `log` is called from any thread, but one call at a time.
absl::Status RunWorker(const client::Client& client, const v1::Job& job,
                       const WorkerOptions& options, const std::stop_token& stop, const Log& log);

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_WORKER_H_
