#include "client/worker/output_parser.h"

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/worker/number.h"

namespace oomoga::worker {
namespace {

// Far more than the names and values of the largest job. JSON has no such limit.
constexpr size_t kMaxLine = 256U << 10U;
// Far more than the digits of any double.
constexpr size_t kMaxValue = 1024;
constexpr std::string_view kBlanks = " \t";
// What may stand between a remark and a name.
constexpr std::string_view kPunctuation = ",;:|>]{(";

bool IsIn(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

std::string_view TrimEnd(std::string_view text) {
  return text.substr(0, text.find_last_not_of(kBlanks) + 1);
}

std::string_view TrimStart(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(kBlanks), text.size()));
}

// Whether `text` starts with a comma or a space that may lie inside the number `before`.
bool ContinuesNumber(std::string_view before, std::string_view text) {
  const size_t digits = std::min(text.find_first_not_of("0123456789", 1), text.size()) - 1;
  if (text.front() == ',') return digits > 0;
  return text.front() == ' ' && digits == 3 && !before.empty() &&
         before.find_first_not_of("+-0123456789 ") == std::string_view::npos;
}

// The value at the start of the text. "1,5" and "1 500" stay whole, to be refused as they are.
std::string_view FirstValue(std::string_view text) {
  text = TrimStart(text).substr(0, kMaxValue);
  size_t size = 0;
  while (size < text.size() && (!IsIn(text[size], " \t,;|}") ||
                                ContinuesNumber(text.substr(0, size), text.substr(size)))) {
    ++size;
  }
  if (size == kMaxValue) return "too long a word";
  text = text.substr(0, size);
  if (text.size() > 2 && IsIn(text.front(), "\"'") && text.back() == text.front()) {
    return text.substr(1, text.size() - 2);
  }
  // The end of a sentence or of a parenthesis.
  if (!text.empty() && IsIn(text.back(), ".)") && !ParseNumber(text)) text.remove_suffix(1);
  return text;
}

// The mention of an output, if any, whose '=' or ':' is at `mark`. `chain` is the rank of the one
// before it on the line, which it shares unless a word stands before its name.
std::optional<Reading> ReadPair(std::string_view line, size_t mark, Rank chain,
                                const Readings& readings) {
  const std::string_view left = TrimEnd(line.substr(0, mark));
  for (const size_t size : readings.name_sizes()) {
    if (size > left.size()) continue;
    std::string_view before = left.substr(0, left.size() - size);
    if (!before.empty() && !IsIn(before.back(), kBlanks) && !IsIn(before.back(), kPunctuation)) {
      continue;
    }
    const std::string_view name = left.substr(before.size());
    const std::optional<int> output = readings.Find(name);
    if (!output) continue;

    before = TrimEnd(before);
    Rank rank = Rank::kAfterWord;
    if (before.empty()) {
      rank = line[mark] == '=' ? Rank::kPlain : Rank::kColon;
    } else if (IsIn(before.back(), kPunctuation)) {
      rank = std::max(chain, Rank::kEmbedded);
    } else if (absl::ascii_isdigit(before.back())) {
      rank = chain;
    }
    const std::string_view value = FirstValue(line.substr(mark + 1));
    // A plain `mass = *****` must not let an earlier value stand. Elsewhere, words are prose.
    if (rank != Rank::kPlain && value.find_first_of("0123456789*") > 1 && !ParseNumber(value)) {
      return std::nullopt;
    }
    return Reading{*output, rank, name == readings.names()[*output], std::string(value)};
  }
  return std::nullopt;
}

void ReadPairs(std::string_view line, Readings& readings) {
  if (TrimStart(line).starts_with('#')) return;
  std::vector<Reading> found;
  std::set<int> outputs;
  for (size_t mark = 0; (mark = line.find_first_of("=:", mark + 1)) != std::string_view::npos;) {
    if (line.substr(mark + 1).starts_with('=')) continue;
    const Rank chain = found.empty() ? Rank::kAfterWord : found.back().rank;
    if (std::optional<Reading> reading = ReadPair(line, mark, chain, readings)) {
      outputs.insert(reading->output);
      found.push_back(*std::move(reading));
    }
  }
  // A line that gives every one of several outputs is a result, whatever stands between them.
  const bool complete = outputs.size() > 1 && outputs.size() == readings.names().size();
  for (Reading& reading : found) {
    if (complete && found.size() == outputs.size()) {
      reading.rank = std::max(found.front().rank, Rank::kEmbedded);
    }
    readings.Add(std::move(reading));
  }
}

}  // namespace

OutputParser::OutputParser(std::vector<std::string> names) : readings_(std::move(names)) {}

void OutputParser::Feed(std::string_view bytes) { AddText(decoder_.Feed(bytes, false)); }

absl::StatusOr<std::vector<double>> OutputParser::Finish() {
  AddText(decoder_.Feed({}, true));
  EndLine();
  json_.Abandon();
  const size_t named = readings_.count();
  const bool bare = named == 0 ? bare_.found() : named < readings_.names().size() && bare_.at_end();
  if (!bare) return readings_.Values();
  absl::StatusOr<std::vector<double>> values = bare_.Values();
  return values.ok() || named == 0 ? values : readings_.Values();
}

void OutputParser::AddText(std::string_view text) {
  while (!text.empty()) {
    const size_t size =
        std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; }) - text.begin();
    json_.Feed(text.substr(0, size + 1));
    line_too_long_ |= line_.size() + size > kMaxLine;
    if (!line_too_long_) line_ += text.substr(0, size);
    if (size == text.size()) return;
    EndLine();
    text.remove_prefix(size + 1);
  }
}

void OutputParser::EndLine() {
  if (line_too_long_) line_ = "(too long a line)";
  if (std::ranges::any_of(line_, [](unsigned char c) { return c == 0x1B || c > 0x7F; })) {
    line_ = Decode(WithoutEscapes(line_));
  }
  ReadPairs(line_, readings_);
  bare_.AddLine(line_);
  line_.clear();
  line_too_long_ = false;
}

}  // namespace oomoga::worker
