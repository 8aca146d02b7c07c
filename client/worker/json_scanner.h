#ifndef OOMOGA_CLIENT_WORKER_JSON_SCANNER_H_
#define OOMOGA_CLIENT_WORKER_JSON_SCANNER_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "client/worker/readings.h"

namespace oomoga::worker {

// Finds the outputs in JSON objects of any size that lie among other text. A JSON library would
// need to be told where an object starts, and would refuse what Python prints: NaN, Infinity, and a
// dict's single quotes. An object counts once it has closed, so truncated output gives nothing.
class JsonScanner {
 public:
  // `readings` must outlive the scanner.
  explicit JsonScanner(Readings& readings) : readings_(readings) {}

  void Feed(std::string_view text);
  // Gives up the object that is open, if one is. Call it at the end.
  void Abandon();

 private:
  enum class State { kOutside, kBeforeKey, kKey, kAfterKey, kBeforeValue, kString, kWord, kAfter };
  struct Member {
    size_t depth;
    Reading reading;
  };

  // Each returns false if the character cannot continue the object.
  bool Step(char c);
  bool StepInString(char c);
  bool Open(char bracket);
  bool Close(char bracket);

  void Append(char c);
  // Notes the value of the present key, if that names an output.
  void Note(const std::string& value);

  Readings& readings_;
  State state_ = State::kOutside;
  // The brackets that are open.
  std::string stack_;
  std::string key_;
  std::string token_;
  char quote_ = 0;
  bool escaped_ = false;
  // Open within a word: Python's tuples and arrays are skipped as one.
  int64_t parentheses_ = 0;
  // The shallowest mention of each output in the present object.
  std::map<int, Member> members_;
  // A nested object that starts a line stands for itself if the one around it never closes, as
  // after a log line that was cut short. Its depth while it is open, and its mentions.
  size_t inner_depth_ = 0;
  std::map<int, Reading> inner_;
  bool at_line_start_ = false;
};

// The text as a JSON string, with its quotes.
std::string QuoteJson(const std::string& text);

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_JSON_SCANNER_H_
