#include <fcntl.h>
#include <unistd.h>

#include <csignal>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "client/cli/command_line.h"
#include "client/cli/output/console.h"
#include "client/cli/session/interrupt.h"

namespace oomoga::cli {
namespace {

// docs/cli.md promises these.
int ExitCode(const absl::Status& status) {
  switch (status.code()) {
    case absl::StatusCode::kOk:
      return 0;
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kNotFound:
    case absl::StatusCode::kAlreadyExists:
    case absl::StatusCode::kFailedPrecondition:
      return 2;
    case absl::StatusCode::kAborted:
      return 3;
    case absl::StatusCode::kUnavailable:
    case absl::StatusCode::kUnauthenticated:
    case absl::StatusCode::kPermissionDenied:
      return 4;
    case absl::StatusCode::kCancelled:
      return 128 + (InterruptSignal() != 0 ? InterruptSignal() : SIGPIPE);
    default:
      return 1;
  }
}

// Otherwise the first files opened would take their numbers, and messages would land in them.
void OpenStandardStreams() {
  for (int descriptor = 0; descriptor <= STDERR_FILENO; ++descriptor) {
    if (fcntl(descriptor, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
}

}  // namespace
}  // namespace oomoga::cli

int main(int argc, char** argv) {
  oomoga::cli::OpenStandardStreams();
  const absl::Status status = oomoga::cli::RunCommandLine(argc, argv);
  if (absl::IsUnauthenticated(status)) {
    oomoga::cli::Warn(
        absl::StrCat(status.message(), "\nGive the token by --token-file FILE or OOMOGA_TOKEN."));
  } else if (!status.message().empty()) {
    oomoga::cli::Warn(status.message());
  }
  return oomoga::cli::ExitCode(status);
}
