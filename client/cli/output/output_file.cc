#include "client/cli/output/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

namespace oomoga::cli {
namespace {

namespace fs = std::filesystem;

constexpr size_t kBufferBytes = 1U << 16U;

// Renaming over such a path would replace the pipe, the device or the shell's redirection.
bool IsStream(const std::string& path) {
  std::error_code error;
  return path == "-" || fs::is_other(path, error) || absl::StartsWith(path, "/dev/std") ||
         absl::StartsWith(path, "/dev/fd/") || absl::StartsWith(path, "/proc/");
}

fs::path FollowLinks(fs::path path) {
  std::error_code error;
  for (int depth = 0; depth < 40 && fs::is_symlink(path, error); ++depth) {
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return path;
}

}  // namespace

absl::Status OutputFile::Check(const std::string& path) {
  if (path.empty() || IsStream(path)) return absl::OkStatus();
  const absl::Status status = OutputFile(path).Open();
  return status.ok() ? status : absl::InvalidArgumentError(status.message());
}

OutputFile::~OutputFile() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

absl::Status OutputFile::Open() {
  if (IsStream(path_)) {
    descriptor_ = Descriptor(path_ == "-" ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                          : open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    return descriptor_.is_open() ? absl::OkStatus() : Failure();
  }
  target_ = FollowLinks(path_);
  struct stat old{};
  const bool exists = stat(target_.c_str(), &old) == 0;
  if (!exists && errno != ENOENT) return Failure();
  if (exists && !Descriptor(open(target_.c_str(), O_WRONLY | O_CLOEXEC)).is_open())
    return Failure();
  const std::string temporary =
      fs::path(target_).parent_path() /
      absl::StrCat(".oomoga-", getpid(), "-", absl::GetCurrentTimeNanos());
  descriptor_ = Descriptor(open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (!descriptor_.is_open()) return Failure();
  temporary_ = temporary;
  if (exists) fchmod(descriptor_.get(), old.st_mode & 0777U);
  return absl::OkStatus();
}

void OutputFile::Write(absl::string_view text) {
  buffer_.append(text.data(), text.size());
  if (buffer_.size() >= kBufferBytes) Flush();
}

void OutputFile::Flush() {
  if (status_.ok() && !descriptor_.is_open()) status_ = Open();
  for (absl::string_view rest = buffer_; status_.ok() && !rest.empty();) {
    const ssize_t size = write(descriptor_.get(), rest.data(), rest.size());
    if (size >= 0) {
      rest.remove_prefix(size);
    } else if (errno == EAGAIN || errno == EINTR) {
      absl::SleepFor(absl::Milliseconds(1));
    } else {
      status_ = Failure();
    }
  }
  buffer_.clear();
}

absl::Status OutputFile::Commit() {
  Flush();
  if (!status_.ok() || temporary_.empty()) return status_;
  // A network file system may report a full disk only now.
  if (fdatasync(descriptor_.get()) != 0 && errno != EINVAL) return Failure();
  if (std::rename(temporary_.c_str(), target_.c_str()) != 0) return Failure();
  temporary_.clear();
  return absl::OkStatus();
}

absl::Status OutputFile::Failure() const {
  // A reader such as `head` has seen enough.
  if (errno == EPIPE) return absl::CancelledError();
  const char* cause = std::strerror(errno);
  return absl::UnknownError(
      absl::StrCat("cannot write ", path_ == "-" ? "to standard output" : path_, ": ", cause));
}

absl::Status WriteFile(const std::string& path, absl::string_view text) {
  OutputFile file(path);
  file.Write(text);
  return file.Commit();
}

}  // namespace oomoga::cli
