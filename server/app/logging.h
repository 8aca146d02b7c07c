#ifndef OOMOGA_SERVER_APP_LOGGING_H_
#define OOMOGA_SERVER_APP_LOGGING_H_

#include "server/app/options.h"

namespace oomoga::app {

// Sends spdlog's, gRPC's and protobuf's messages to stderr, each as exactly one line.
void SetUpLogging(const LogOptions& options);

}  // namespace oomoga::app

#endif  // OOMOGA_SERVER_APP_LOGGING_H_
