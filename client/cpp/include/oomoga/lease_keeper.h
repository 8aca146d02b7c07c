#ifndef OOMOGA_LEASE_KEEPER_H_
#define OOMOGA_LEASE_KEEPER_H_

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <set>
#include <stop_token>
#include <string>
#include <thread>

#include "absl/status/status.h"
#include "oomoga/client.h"

namespace oomoga::client {

// Renews a worker's leases from a thread of its own. Ask with `will_renew`, Hold the reply, and
// Drop each trial once its Tell has returned.
//
// Thread-safe. Its destructor makes no call: leases that are still held run out.
class LeaseKeeper {
 public:
  // `worker` is as given to Ask; empty means Client::worker(). `on_lost` is called on the keeper's
  // thread for a held trial that has ended or passed to another worker. Its result may still be
  // told, and counts if it is the first.
  LeaseKeeper(Client client, std::string job, const std::string& worker = "",
              std::function<void(int64_t trial_id)> on_lost = {});

  void Hold(const v1::AskResponse& leased);
  void Drop(int64_t trial_id);
  // Hands every held trial back for other workers. Give it a deadline when shutting down.
  absl::Status ReleaseAll(const CallOptions& call = {});

 private:
  using Clock = std::chrono::steady_clock;

  void Run(const std::stop_token& stop);
  v1::RenewLeasesRequest RequestForHeld() const;

  const Client client_;
  const std::string job_;
  const std::string worker_;
  const std::function<void(int64_t)> on_lost_;

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::set<int64_t> held_;
  Clock::duration interval_ = Clock::duration::max();
  Clock::time_point next_renewal_;
  bool renewing_ = false;
  // Last, so that it stops before the rest is destroyed.
  std::jthread thread_;
};

}  // namespace oomoga::client

#endif  // OOMOGA_LEASE_KEEPER_H_
