#ifndef OOMOGA_CLIENT_CLI_TEXT_NUMBERS_H_
#define OOMOGA_CLIENT_CLI_TEXT_NUMBERS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/time/time.h"

namespace oomoga::cli {

// Reads a number as people write it, with `decimal_mark` '.' or ','. The other mark, a space, an
// apostrophe or an underscore may group thousands. "nan" and "inf" are numbers too.
std::optional<double> ParseNumber(absl::string_view text, char decimal_mark);

// For job files and flags. A point is the decimal mark, and so is a comma that cannot be grouping
// thousands. Errors read as the rest of a sentence that starts with the field's name.
absl::StatusOr<double> ParseReal(absl::string_view text);
// Also takes 3e5 and 300,000.
absl::StatusOr<int64_t> ParseWhole(absl::string_view text);
// Seconds, or units: 500ms, 90s, 5m, 2h, 7d, 1h30m.
absl::StatusOr<absl::Duration> ParseDuration(absl::string_view text);

// The shortest text that reads back exactly; "3" for a whole number.
std::string ExactNumber(double value);
// Six significant digits, for people.
std::string ShortNumber(double value);
// "0.4s", "12s", "5m03s", "2h10m", "3d04h".
std::string ShortDuration(absl::Duration duration);

}  // namespace oomoga::cli

#endif  // OOMOGA_CLIENT_CLI_TEXT_NUMBERS_H_
