#ifndef OOMOGA_BASE_DURATION_H_
#define OOMOGA_BASE_DURATION_H_

#include <cmath>
#include <optional>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/time/time.h"

namespace oomoga {

// Reads a finite duration as people write it: "90" (seconds), "90s", "5 min", "1h30m", "1d12h".
inline std::optional<absl::Duration> ReadDuration(absl::string_view text) {
  std::string rest = absl::StrReplaceAll(absl::AsciiStrToLower(text), {{" ", ""}, {"min", "m"}});
  if (double seconds = 0; absl::SimpleAtod(rest, &seconds)) {
    return std::isfinite(seconds) ? std::optional(absl::Seconds(seconds)) : std::nullopt;
  }
  // Abseil has no days.
  absl::Duration days;
  if (const size_t end = rest.find('d'); end != std::string::npos) {
    if (!absl::ParseDuration(rest.substr(0, end) + "h", &days)) return std::nullopt;
    rest = end + 1 == rest.size() ? "0" : rest.substr(end + 1);
  }
  absl::Duration more;
  if (!absl::ParseDuration(rest, &more)) return std::nullopt;
  return 24 * days + more;
}

}  // namespace oomoga

#endif  // OOMOGA_BASE_DURATION_H_
