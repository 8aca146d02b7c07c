#include "client/worker/bare_numbers.h"

#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "client/worker/number.h"

namespace oomoga::worker {
namespace {

constexpr std::string_view kSeparators = " \t,;|[]\"";

bool HasCommaBetweenDigits(std::string_view text) {
  for (size_t at = 1; at + 1 < text.size(); ++at) {
    if (text[at] == ',' && absl::ascii_isdigit(text[at - 1]) && absl::ascii_isdigit(text[at + 1])) {
      return true;
    }
  }
  return false;
}

}  // namespace

void BareNumbers::AddLine(std::string_view line) {
  if (line.starts_with('(') && line.ends_with(')')) line = line.substr(1, line.size() - 2);
  const Fields fields = SplitFields(line, kSeparators);
  if (fields.empty()) return;

  const size_t outputs = readings_.names().size();
  const size_t count_before = in_block_ ? count_ : 0;
  if (!AddTableRow(fields)) {
    std::vector<double> numbers;
    for (const std::string_view field : fields) {
      const std::optional<double> number = ParseNumber(field);
      if (!number) {
        in_block_ = false;
        ReadHeader(fields);
        return;
      }
      numbers.push_back(*number);
    }
    if (!in_block_) block_.clear();
    if (block_.size() < outputs) block_.insert(block_.end(), numbers.begin(), numbers.end());
    last_line_ = std::move(numbers);
  }
  in_block_ = true;
  count_ = count_before + last_line_.size();

  // "1,5 2,5" mixes separators, and "1,5" above "2,5" may be two numbers or four.
  const bool mixed = SplitFields(line, " \t;|\"").size() > 1;
  const bool lone =
      fields.size() == 2 && count_ == 2 * outputs && line.find('.') == std::string_view::npos;
  doubtful_ = (mixed || lone) && HasCommaBetweenDigits(line) ? line : "";
  // A header settles where the columns part.
  if (width_ == fields.size()) doubtful_.clear();
}

bool BareNumbers::AddTableRow(const Fields& fields) {
  if (fields.size() != width_) return false;
  std::vector<double> numbers;
  for (const size_t column : columns_) {
    const std::optional<double> number = ParseNumber(fields[column]);
    if (!number) return false;
    numbers.push_back(*number);
  }
  last_line_ = std::move(numbers);
  return true;
}

void BareNumbers::ReadHeader(const Fields& fields) {
  // A rule under a header leaves it in force.
  if (fields.front().find_first_not_of("-=+:") == std::string_view::npos) return;
  const size_t first = fields.front() == "#" ? 1 : 0;
  width_ = fields.size() - first;
  columns_.assign(readings_.names().size(), width_);
  for (size_t column = 0; column < width_; ++column) {
    if (const auto output = readings_.Find(fields[first + column])) columns_[*output] = column;
  }
  if (std::ranges::count(columns_, width_) > 0) width_ = 0;
}

absl::StatusOr<std::vector<double>> BareNumbers::Values() const {
  const size_t outputs = readings_.names().size();
  if (!doubtful_.empty()) return NotANumber("numbers", doubtful_);
  if (last_line_.size() == outputs) return last_line_;
  if (count_ == outputs) return block_;
  return WrongCount(count_, readings_.names());
}

}  // namespace oomoga::worker
