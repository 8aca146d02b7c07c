#ifndef OOMOGA_CLIENT_CLI_TEXT_STRINGS_H_
#define OOMOGA_CLIENT_CLI_TEXT_STRINGS_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace oomoga::cli {

// All text here is UTF-8.

// Without white space at either end, no-break and zero-width spaces included.
absl::string_view Trim(absl::string_view text);

// Trimmed and in lower case, for comparing names as people type them.
std::string Fold(absl::string_view text);

// The number of characters, which for most scripts is the width on a terminal.
size_t Width(absl::string_view text);

// At most `width` characters, ending in "..." if any were cut.
std::string Shorten(absl::string_view text, size_t width);

// With '?' for the control characters that would command a terminal. Keeps newlines and tabs.
std::string Printable(absl::string_view text);

// In double quotes and shortened, for a message.
std::string Quoted(absl::string_view text);

// "1 trial", "2 trials".
std::string Count(int64_t count, absl::string_view noun);

// The option that `word` is probably a misspelling of, or "".
std::string Nearest(absl::string_view word, const std::vector<std::string>& options);

// The end of a message about an unknown word: the nearest option, or else a list of them.
std::string Suggest(absl::string_view word, const std::vector<std::string>& options);

}  // namespace oomoga::cli

#endif  // OOMOGA_CLIENT_CLI_TEXT_STRINGS_H_
