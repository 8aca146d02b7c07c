#ifndef OOMOGA_SERVER_DASHBOARD_ADDRESS_H_
#define OOMOGA_SERVER_DASHBOARD_ADDRESS_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace oomoga::dashboard {

struct Address {
  // Without the brackets of an IPv6 address.
  std::string host;
  std::optional<int> port;
};

// Reads HOST or HOST:PORT, as in a Host header. Empty if it is neither.
std::optional<Address> ParseAddress(absl::string_view text);

// Whether `host` can only mean this machine, whatever a name server says.
bool IsLoopbackHost(absl::string_view host);

}  // namespace oomoga::dashboard

#endif  // OOMOGA_SERVER_DASHBOARD_ADDRESS_H_
