#include "client/worker/json_scanner.h"

#include <nlohmann/json.hpp>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/worker/text.h"

namespace oomoga::worker {
namespace {

constexpr size_t kMaxDepth = 100;
// Room for the longest name with every byte escaped.
constexpr size_t kMaxToken = 1024;

bool IsQuote(char c) { return c == '"' || c == '\''; }
bool EndsWord(char c) { return c == ',' || c == '}' || c == ']' || absl::ascii_isspace(c); }

std::string Unescape(const std::string& raw) {
  std::string text = Decode(raw);
  if (text.find('\\') == std::string::npos) return text;
  const nlohmann::json json = nlohmann::json::parse('"' + text + '"', nullptr, false);
  return json.is_string() ? json.get<std::string>() : text;
}

}  // namespace

void JsonScanner::Feed(std::string_view text) {
  for (size_t at = 0; at < text.size(); ++at) {
    if (state_ == State::kOutside) at = text.find('{', at);
    if (at == std::string_view::npos) return;
    if (!Step(text[at])) {
      Abandon();
      if (text[at] == '{') Open('{');
    }
    at_line_start_ = text[at] == '\n' || text[at] == '\r';
  }
}

void JsonScanner::Abandon() {
  if (inner_depth_ == 0) {
    for (auto& [output, reading] : inner_) readings_.Add(std::move(reading));
  }
  state_ = State::kOutside;
  stack_.clear();
  members_.clear();
  inner_.clear();
  inner_depth_ = 0;
}

bool JsonScanner::Step(char c) {
  if (state_ == State::kKey || state_ == State::kString) return StepInString(c);
  if (state_ == State::kWord) {
    if (!EndsWord(c) || parentheses_ > 0) {
      parentheses_ += (c == '(') - (c == ')');
      Append(c);
      return c != '{';
    }
    Note(token_);
    state_ = State::kAfter;
  }
  if (absl::ascii_isspace(c)) return true;
  if (c == '}' || c == ']') return Close(c);
  token_.clear();
  switch (state_) {
    case State::kBeforeKey:
      // Python's keys may be numbers. They name no output, and are skipped up to their colon.
      key_.clear();
      quote_ = c;
      state_ = IsQuote(c) ? State::kKey : State::kAfterKey;
      return IsQuote(c) || absl::ascii_isdigit(c);
    case State::kAfterKey:
      if (c == ':') state_ = State::kBeforeValue;
      return c == ':' || (key_.empty() && absl::ascii_isdigit(c));
    case State::kAfter:
      key_.clear();
      state_ = stack_.back() == '{' ? State::kBeforeKey : State::kBeforeValue;
      return c == ',';
    default:
      if (c == '{' || c == '[') return Open(c);
      quote_ = c;
      state_ = IsQuote(c) ? State::kString : State::kWord;
      if (!IsQuote(c)) Append(c);
      parentheses_ = c == '(' ? 1 : 0;
      return c != ',';
  }
}

bool JsonScanner::StepInString(char c) {
  if (c != quote_ || escaped_) {
    escaped_ = c == '\\' && !escaped_;
    Append(c);
    return c != '\n' && c != '\r';
  }
  if (state_ == State::kKey) {
    key_ = Unescape(token_);
    state_ = State::kAfterKey;
  } else {
    Note(token_);
    state_ = State::kAfter;
  }
  return true;
}

bool JsonScanner::Open(char bracket) {
  if (bracket == '[') Note("[...]");
  key_.clear();
  stack_ += bracket;
  if (bracket == '{' && at_line_start_ && stack_.size() > 1) {
    inner_depth_ = stack_.size();
    inner_.clear();
  }
  state_ = bracket == '{' ? State::kBeforeKey : State::kBeforeValue;
  return stack_.size() <= kMaxDepth;
}

bool JsonScanner::Close(char bracket) {
  if (stack_.back() != (bracket == '}' ? '{' : '[')) return false;
  if (stack_.size() == inner_depth_) inner_depth_ = 0;
  stack_.pop_back();
  state_ = stack_.empty() ? State::kOutside : State::kAfter;
  if (stack_.empty()) {
    for (auto& [output, member] : members_) readings_.Add(std::move(member.reading));
    members_.clear();
    inner_.clear();
  }
  return true;
}

void JsonScanner::Append(char c) {
  if (token_.size() < kMaxToken) {
    token_ += c;
  } else {
    // What is left of a number must not pass for a smaller one.
    token_.back() = '~';
  }
}

void JsonScanner::Note(const std::string& value) {
  const std::optional<int> output = readings_.Find(key_);
  if (!output) return;
  const size_t depth = stack_.size();
  const Member member{depth,
                      {*output, depth == 1 ? Rank::kPlain : Rank::kEmbedded,
                       key_ == readings_.names()[*output], value}};
  if (depth == inner_depth_) {
    inner_[*output] = {*output, Rank::kPlain, member.reading.exact_case, value};
  }
  Member& known = members_.try_emplace(*output, member).first->second;
  if (depth < known.depth || (depth == 1 && member.reading.exact_case)) {
    known = member;
  } else if (depth == known.depth && depth > 1 && value != known.reading.value) {
    known.reading.value = "several nested values";
  }
}

std::string QuoteJson(const std::string& text) { return nlohmann::json(Decode(text)).dump(); }

}  // namespace oomoga::worker
