#include "oomoga/lease_keeper.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace oomoga::client {
namespace {

// Keeps a tiny lease from turning into a flood of renewals.
constexpr auto kMinInterval = std::chrono::milliseconds(20);
constexpr auto kMaxInterval = std::chrono::hours(1);

std::chrono::milliseconds RenewalInterval(const google::protobuf::Duration& lease) {
  const std::chrono::milliseconds length(lease.seconds() * 1000 + lease.nanos() / 1'000'000);
  return std::clamp<std::chrono::milliseconds>(length / 3, kMinInterval, kMaxInterval);
}

}  // namespace

LeaseKeeper::LeaseKeeper(Client client, std::string job, const std::string& worker,
                         std::function<void(int64_t)> on_lost)
    : client_(std::move(client)),
      job_(std::move(job)),
      worker_(worker.empty() ? client_.worker() : worker),
      on_lost_(std::move(on_lost)),
      thread_([this](const std::stop_token& stop) { Run(stop); }) {}

void LeaseKeeper::Hold(const v1::AskResponse& leased) {
  if (leased.candidates().empty()) return;
  const std::scoped_lock lock(mutex_);
  for (const v1::Candidate& candidate : leased.candidates()) held_.insert(candidate.trial_id());
  // The thread ticks at the shortest interval seen, so most calls need not wake it.
  const Clock::duration interval = RenewalInterval(leased.lease());
  if (interval >= interval_) return;
  const bool first = interval_ == Clock::duration::max();
  interval_ = interval;
  next_renewal_ = first ? Clock::now() + interval : Clock::now();
  changed_.notify_all();
}

void LeaseKeeper::Drop(int64_t trial_id) {
  const std::scoped_lock lock(mutex_);
  held_.erase(trial_id);
}

absl::Status LeaseKeeper::ReleaseAll(const CallOptions& call) {
  std::unique_lock lock(mutex_);
  v1::RenewLeasesRequest request = RequestForHeld();
  held_.clear();
  // A renewal that arrived after the release would take the trials back.
  const auto idle = [this] { return !renewing_; };
  if (call.deadline == absl::InfiniteFuture()) {
    changed_.wait(lock, call.stop, idle);
  } else {
    changed_.wait_until(lock, call.stop, absl::ToChronoTime(call.deadline), idle);
  }
  lock.unlock();
  request.set_release(true);
  return client_.RenewLeases(std::move(request), call).status();
}

v1::RenewLeasesRequest LeaseKeeper::RequestForHeld() const {
  v1::RenewLeasesRequest request;
  request.set_job(job_);
  request.set_worker(worker_);
  request.mutable_trial_ids()->Assign(held_.begin(), held_.end());
  return request;
}

void LeaseKeeper::Run(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, stop, [this] { return interval_ != Clock::duration::max(); });
  while (!stop.stop_requested()) {
    const Clock::time_point due = next_renewal_;
    if (changed_.wait_until(lock, stop, due, [&] { return next_renewal_ != due; })) continue;
    next_renewal_ = Clock::now() + interval_;
    v1::RenewLeasesRequest request = RequestForHeld();
    renewing_ = true;
    lock.unlock();
    // An error that retries cannot mend, such as a deleted job, will reach the worker through Tell.
    const auto response = client_.RenewLeases(std::move(request), {stop});
    lock.lock();
    renewing_ = false;
    changed_.notify_all();
    if (!response.ok()) continue;

    std::vector<int64_t> lost;
    for (const int64_t id : response->lost_trial_ids()) {
      if (held_.erase(id) > 0 && on_lost_) lost.push_back(id);
    }
    lock.unlock();
    for (const int64_t id : lost) on_lost_(id);
    lock.lock();
  }
}

}  // namespace oomoga::client
