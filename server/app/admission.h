#ifndef OOMOGA_SERVER_APP_ADMISSION_H_
#define OOMOGA_SERVER_APP_ADMISSION_H_

#include <atomic>
#include <cstddef>
#include <memory>

#include "absl/status/statusor.h"
#include "server/app/options.h"

namespace oomoga::app {

// Counts the calls in progress against the limits. Thread-safe.
class Admission {
 public:
  // A call's place, which it gives back when destroyed.
  class Ticket {
   public:
    Ticket(Ticket&& other) noexcept;
    ~Ticket();

   private:
    friend class Admission;
    Ticket(Admission* admission, bool stream, size_t bytes);

    Admission* admission_;
    bool stream_;
    size_t bytes_;
  };

  explicit Admission(const Limits& limits) : limits_(limits) {}

  absl::StatusOr<Ticket> Enter(bool stream, size_t request_bytes);

  size_t calls() const { return calls_; }
  size_t streams() const { return streams_; }
  size_t queued_bytes() const { return queued_bytes_; }

 private:
  const Limits limits_;
  std::atomic<size_t> calls_ = 0;
  std::atomic<size_t> streams_ = 0;
  std::atomic<size_t> queued_bytes_ = 0;
};

}  // namespace oomoga::app

#endif  // OOMOGA_SERVER_APP_ADMISSION_H_
