#include "client/worker/bare_numbers.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/worker/number.h"
#include "client/worker/text.h"

namespace oomoga::worker {
namespace {

using Fields = std::vector<std::string_view>;

std::string_view Trim(std::string_view text, std::string_view padding = " \t\"") {
  text = text.substr(0, text.find_last_not_of(padding) + 1);
  return text.substr(std::min(text.find_first_not_of(padding), text.size()));
}

// With a space as the delimiter, any run of blanks parts two cells.
Fields SplitCells(std::string_view line, char delimiter) {
  if (delimiter == ' ') return SplitFields(line, " \t|\"");
  Fields cells;
  for (size_t at = 0; at <= line.size();) {
    const size_t end = std::min(line.find(delimiter, at), line.size());
    cells.push_back(Trim(line.substr(at, end - at)));
    at = end + 1;
  }
  return cells;
}

bool HasCommaBetweenDigits(std::string_view text) {
  for (size_t at = 1; at + 1 < text.size(); ++at) {
    if (text[at] == ',' && absl::ascii_isdigit(text[at - 1]) && absl::ascii_isdigit(text[at + 1])) {
      return true;
    }
  }
  return false;
}

// What programs print in place of a number that they do not have.
bool IsGap(std::string_view field) {
  constexpr std::string_view kWords[] = {"NA", "N/A", "n/a", "None", "null", "#N/A", "#DIV/0!"};
  return field.starts_with("***") || std::ranges::count(kWords, field) > 0;
}

}  // namespace

void BareNumbers::AddLine(std::string_view line) {
  line = Trim(line, " \t");
  if (line.starts_with('(') && line.ends_with(')')) line = line.substr(1, line.size() - 2);
  const Fields fields = SplitFields(line, " \t,;|[]\"");
  if (fields.empty()) return;
  if (AddTableRow(line)) return;

  std::vector<double> numbers;
  std::string_view gap;
  for (const std::string_view field : fields) {
    if (const std::optional<double> number = ParseNumber(field)) {
      numbers.push_back(*number);
    } else if (IsGap(field)) {
      gap = field;
    } else {
      return ReadHeader(line);
    }
  }
  // A row of stars alone is a banner.
  if (numbers.empty() && fields.size() == 1) return ReadHeader(line);
  Accept(std::move(numbers));

  // "1,5 2,5" mixes separators, and "1,5" above "2,5" may be two numbers or four.
  const bool mixed = SplitFields(line, " \t;|\"").size() > 1;
  const bool lone = fields.size() == 2 && count_ == 2 * readings_.names().size() &&
                    line.find('.') == std::string_view::npos;
  if (!gap.empty()) {
    fault_ = NotANumber("a number", gap);
  } else if ((mixed || lone) && HasCommaBetweenDigits(line)) {
    fault_ = NotANumber("numbers", line);
  } else if (!misleading_header_.empty()) {
    fault_ = absl::InvalidArgumentError(
        absl::StrCat("the header \"", misleading_header_,
                     "\" is in another order than the job, and does not match it name for name"));
  }
}

void BareNumbers::Accept(std::vector<double> numbers) {
  if (!std::exchange(in_block_, true)) {
    block_.clear();
    count_ = 0;
  }
  count_ += numbers.size();
  if (count_ <= readings_.names().size())
    block_.insert(block_.end(), numbers.begin(), numbers.end());
  last_line_ = std::move(numbers);
  fault_ = absl::OkStatus();
}

bool BareNumbers::AddTableRow(std::string_view line) {
  if (columns_.empty()) return false;
  const Fields cells = SplitCells(line, delimiter_);
  if (cells.size() != width_) return false;
  std::vector<double> numbers;
  absl::Status fault;
  for (size_t output = 0; output < columns_.size(); ++output) {
    const std::string_view cell = cells[columns_[output]];
    if (const std::optional<double> number = ParseNumber(cell)) {
      numbers.push_back(*number);
    } else {
      fault.Update(NotANumber(readings_.names()[output], cell));
    }
  }
  // Prose may have as many words as the table has columns.
  if (!fault.ok() && (numbers.empty() || delimiter_ == ' ')) return false;
  Accept(std::move(numbers));
  fault_ = std::move(fault);
  return true;
}

void BareNumbers::ReadHeader(std::string_view line) {
  in_block_ = false;
  // A rule under a header leaves it in force.
  if (line.find_first_not_of("-=+:| ") == std::string_view::npos) return;
  if (line.starts_with('#')) line.remove_prefix(1);
  const size_t first = std::min(line.find_first_of(",;"), line.size());
  delimiter_ = first < line.size() ? line[first] : ' ';
  const Fields cells = SplitCells(line, delimiter_);
  const size_t outputs = readings_.names().size();
  width_ = cells.size();
  columns_.assign(outputs, width_);
  bool reordered = false;
  for (size_t column = 0; column < width_; ++column) {
    const std::string_view cell = cells[column];
    std::optional<int> output = readings_.Find(cell);
    // The name may be followed by its unit.
    if (!output) output = readings_.Find(Trim(cell.substr(0, cell.find_last_of("(["))));
    if (!output) continue;
    columns_[*output] = column;
    reordered |= std::cmp_not_equal(*output, column);
  }
  if (std::ranges::count(columns_, width_) > 0) columns_.clear();
  const bool misleads = reordered && width_ == outputs && (delimiter_ != ' ' || !columns_.empty());
  misleading_header_ = misleads ? PrintableStart(line, 100) : "";
}

absl::StatusOr<std::vector<double>> BareNumbers::Values() const {
  const size_t outputs = readings_.names().size();
  if (!fault_.ok()) return fault_;
  if (last_line_.size() == outputs) return last_line_;
  if (count_ == outputs) return block_;
  return WrongCount(count_, readings_.names());
}

}  // namespace oomoga::worker
