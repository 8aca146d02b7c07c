#include "client/worker/number.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/charconv.h"

namespace oomoga::worker {

std::optional<double> ParseNumber(std::string_view token) {
  if (token.starts_with("np.") && token.ends_with(')')) {
    token.remove_suffix(1);
    token.remove_prefix(token.find('(') + 1);
  }
  double sign = 1;
  for (const std::string_view mark : {"+", "-", "\u2212"}) {
    if (!token.starts_with(mark)) continue;
    token.remove_prefix(mark.size());
    if (mark != "+") sign = -1;
    break;
  }
  if (token.empty() || token.find_first_of("0123456789.nNiI") != 0) return std::nullopt;

  if (token.find_first_of("xX") != std::string_view::npos) return std::nullopt;

  std::string text(token);
  if (absl::ascii_isdigit(text.front()) || text.front() == '.') {
    const size_t mark = text.find_first_not_of("0123456789.");
    if (mark != std::string::npos && text.find_first_of("dDqQ", mark) == mark) {
      text[mark] = 'e';
    } else if (mark != std::string::npos && text.find_first_of("+-", mark) == mark &&
               text.size() == mark + 4 && text.find('.') < mark && text[mark + 1] != '0') {
      // Fortran drops the letter to make room for an exponent's third digit.
      text.insert(mark, "e");
    }
  }
  double value = 0;
  const char* const end = text.data() + text.size();
  const absl::from_chars_result result = absl::from_chars(text.data(), end, value);
  if (result.ptr != end || result.ec == std::errc::invalid_argument) return std::nullopt;
  // Too large a number comes back as the largest double, and too small a one as zero.
  if (result.ec == std::errc::result_out_of_range) value *= 2;
  return sign * value;
}

std::vector<std::string_view> SplitFields(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> fields;
  for (size_t at = 0; (at = text.find_first_not_of(separators, at)) != std::string_view::npos;) {
    const size_t end = std::min(text.find_first_of(separators, at), text.size());
    fields.push_back(text.substr(at, end - at));
    at = end;
  }
  return fields;
}

}  // namespace oomoga::worker
