#ifndef OOMOGA_CLIENT_CLI_SESSION_DESCRIPTOR_H_
#define OOMOGA_CLIENT_CLI_SESSION_DESCRIPTOR_H_

#include <unistd.h>

#include <utility>

namespace oomoga::cli {

// Owns a file descriptor.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (valid()) close(number_);
  }

  bool valid() const { return number_ >= 0; }
  int get() const { return number_; }

 private:
  int number_ = -1;
};

}  // namespace oomoga::cli

#endif  // OOMOGA_CLIENT_CLI_SESSION_DESCRIPTOR_H_
