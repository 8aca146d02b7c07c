#ifndef OOMOGA_CLIENT_WORKER_OUTPUT_PARSER_H_
#define OOMOGA_CLIENT_WORKER_OUTPUT_PARSER_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/worker/bare_numbers.h"
#include "client/worker/json_scanner.h"
#include "client/worker/readings.h"
#include "client/worker/text.h"

namespace oomoga::worker {

// Reads a simulator's results out of everything that it printed: a JSON object, `name = value`
// lines, or bare numbers. It takes any amount of any bytes in bounded memory, and how they are
// split into pieces makes no difference.
class OutputParser {
 public:
  explicit OutputParser(std::vector<std::string> names);
  OutputParser(const OutputParser&) = delete;
  OutputParser& operator=(const OutputParser&) = delete;

  void Feed(std::string_view bytes);

  // One value for each name, or why there is none. Values may be NaN or infinite. Call it once.
  absl::StatusOr<std::vector<double>> Finish();

 private:
  void AddText(std::string_view text);
  void EndLine();

  StreamDecoder decoder_;
  Readings readings_;
  JsonScanner json_{readings_};
  BareNumbers bare_{readings_};
  std::string line_;
  bool line_too_long_ = false;
};

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_OUTPUT_PARSER_H_
