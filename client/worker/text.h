#ifndef OOMOGA_CLIENT_WORKER_TEXT_H_
#define OOMOGA_CLIENT_WORKER_TEXT_H_

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace oomoga::worker {

// UTF-16, UTF-32, or one of the encodings that agree with ASCII.
struct Encoding {
  size_t unit_size = 1;
  bool big_endian = false;
  // With single bytes: Latin-1, which stands in for every legacy code page, rather than UTF-8.
  bool legacy = false;
};

// Tells the unit size and byte order from the first four bytes. Never sets `legacy`.
Encoding DetectEncoding(std::string_view bytes);

// Returns valid UTF-8. Among single bytes, those that are not UTF-8 are read as Latin-1.
std::string Decode(std::string_view bytes, Encoding encoding = {});

// Nothing if the encoding lacks one of the characters.
std::optional<std::string> Encode(std::string_view utf8, Encoding encoding);

// Turns a stream into bytes that agree with ASCII, without its byte-order mark. Single bytes pass
// unchanged, so a piece may end inside a character.
class StreamDecoder {
 public:
  std::string Feed(std::string_view bytes, bool last);

 private:
  std::optional<Encoding> encoding_;
  std::string pending_;
};

// Drops terminal escape sequences, such as colours.
std::string WithoutEscapes(std::string_view text);

// Any bytes as valid UTF-8 that is safe to print. Past `limit` bytes, it is cut off with "...".
std::string PrintableStart(std::string_view bytes, size_t limit);

// Remembers the last few thousand bytes of a stream.
class Tail {
 public:
  void Feed(std::string_view bytes);
  // As PrintableStart, but it is the start that is cut off. Call it once.
  std::string Finish(size_t limit);

 private:
  StreamDecoder decoder_;
  std::string end_;
};

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_TEXT_H_
