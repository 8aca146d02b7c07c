#ifndef OOMOGA_SERVER_JOBS_DISPATCHER_H_
#define OOMOGA_SERVER_JOBS_DISPATCHER_H_

#include <atomic>
#include <functional>
#include <list>
#include <memory>
#include <vector>

#include "server/jobs/calls.h"
#include "server/jobs/client_job.h"

namespace oomoga::jobs {

// What clients are to be told, held back until the changes behind it are on disk.
class Outbox {
 public:
  // `deliver` gets the outcome of the commit.
  void Add(std::function<void(const absl::Status&)> deliver) {
    deliveries_.push_back(std::move(deliver));
  }

  template <typename T>
  void Respond(Reply<T> reply, absl::StatusOr<T> answer) {
    Add([reply = std::move(reply), answer = std::move(answer)](const absl::Status& commit) mutable {
      reply(commit.ok() ? std::move(answer) : absl::StatusOr<T>(commit));
    });
  }

  void Deliver(const absl::Status& commit) {
    for (auto& deliver : std::exchange(deliveries_, {})) deliver(commit);
  }

 private:
  std::vector<std::function<void(const absl::Status&)>> deliveries_;
};

// An Evaluate stream as its job sees it.
struct Stream {
  SessionSink sink;
  // Set on any thread once the sink has been, or is about to be, told the end.
  std::atomic<bool> ended = false;
  // Its `session` is 0 until the first request.
  Holder holder = {};
  int64_t capacity = 1;
  // The response that the outbox has yet to deliver.
  std::shared_ptr<v1::EvaluateResponse> unsent = {};
};

// Shares a job's candidates among the Ask calls and the streams that wait for them, the longest
// waiting first. Not thread-safe.
class Dispatcher {
 public:
  Dispatcher(ClientJob& job, Outbox& outbox) : job_(job), outbox_(outbox) {}

  void Ask(const v1::AskRequest& request, std::shared_ptr<const std::atomic<bool>> cancelled,
           Reply<v1::AskResponse> reply, absl::Time now);
  void Receive(const std::shared_ptr<Stream>& stream, const v1::EvaluateRequest& request,
               absl::Time now);
  void Close(const std::shared_ptr<Stream>& stream, absl::Time now);

  // Hands out what it can within a slice of time.
  void Serve(absl::Time now);
  absl::Time NextServe() const;
  bool idle() const { return asks_.empty() && streams_.empty(); }

  // Ends every call at once. The leases stay as they are stored.
  void Fail(const absl::Status& status);

 private:
  struct WaitingAsk {
    Holder holder;
    int64_t count;
    absl::Time deadline;
    std::shared_ptr<const std::atomic<bool>> cancelled;
    Reply<v1::AskResponse> reply;
  };

  absl::Duration LeaseLength(bool renewed) const;
  int64_t MostInOneReply() const;
  // False if the optimizer needs another slice to make them.
  bool Supply(int64_t wanted, absl::Time now);
  // Whether the call has had its answer.
  bool Answer(WaitingAsk& ask, absl::Time now);
  void FeedStreams(absl::Time now);
  // Whether the stream got any candidates.
  bool Feed(const std::shared_ptr<Stream>& stream, absl::Time now);
  absl::Status Apply(const std::shared_ptr<Stream>& stream, const v1::EvaluateRequest& request,
                     absl::Time now);
  // A response that has room for about `items` more receipts or candidates.
  v1::EvaluateResponse& ResponseFor(const std::shared_ptr<Stream>& stream, int64_t items);
  void End(const std::shared_ptr<Stream>& stream, const absl::Status& status, absl::Time now);

  ClientJob& job_;
  Outbox& outbox_;
  std::list<WaitingAsk> asks_;
  std::list<std::shared_ptr<Stream>> streams_;
  uint64_t last_session_ = 0;
  absl::Time slice_end_;
  // Someone is owed candidates that the last Serve had no time or room for.
  bool unfinished_ = false;
  bool streams_first_ = false;
};

}  // namespace oomoga::jobs

#endif  // OOMOGA_SERVER_JOBS_DISPATCHER_H_
