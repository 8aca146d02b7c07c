#include "client/worker/text.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace oomoga::worker {
namespace {

constexpr char32_t kReplacement = 0xFFFD;
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

bool IsContinuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80; }
bool IsHighSurrogate(char32_t unit) { return unit >= 0xD800 && unit < 0xDC00; }
bool IsLowSurrogate(char32_t unit) { return unit >= 0xDC00 && unit < 0xE000; }
bool IsScalar(char32_t code) { return code < 0xD800 || (code >= 0xE000 && code <= 0x10FFFF); }

char32_t FirstUnit(std::string_view bytes, Encoding encoding) {
  char32_t unit = 0;
  for (size_t i = 0; i < encoding.unit_size; ++i) {
    const size_t at = encoding.big_endian ? i : encoding.unit_size - 1 - i;
    unit = unit << 8U | static_cast<unsigned char>(bytes[at]);
  }
  return unit;
}

void AppendUnit(char32_t unit, Encoding encoding, std::string& bytes) {
  for (size_t i = 0; i < encoding.unit_size; ++i) {
    bytes += static_cast<char>(unit >> 8 * (encoding.big_endian ? encoding.unit_size - 1 - i : i));
  }
}

char32_t TakeNarrow(std::string_view& bytes) {
  const char32_t lead = static_cast<unsigned char>(bytes.front());
  bytes.remove_prefix(1);
  if (lead < 0xC2 || lead > 0xF4) return lead;
  const size_t more = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
  char32_t code = lead & (0x3FU >> more);
  for (size_t i = 0; i < more; ++i) {
    if (i == bytes.size() || !IsContinuation(bytes[i])) return lead;
    code = code << 6U | (static_cast<unsigned char>(bytes[i]) & 0x3FU);
  }
  constexpr char32_t kSmallest[] = {0, 0x80, 0x800, 0x10000};
  if (code < kSmallest[more] || !IsScalar(code)) return lead;
  bytes.remove_prefix(more);
  return code;
}

char32_t TakeWide(std::string_view& bytes, Encoding encoding) {
  char32_t code = FirstUnit(bytes, encoding);
  bytes.remove_prefix(encoding.unit_size);
  if (encoding.unit_size == 2 && IsHighSurrogate(code) && bytes.size() >= 2 &&
      IsLowSurrogate(FirstUnit(bytes, encoding))) {
    code = 0x10000 + ((code - 0xD800) << 10U) + (FirstUnit(bytes, encoding) - 0xDC00);
    bytes.remove_prefix(2);
  }
  return IsScalar(code) ? code : kReplacement;
}

void AppendUtf8(char32_t code, std::string& text) {
  const unsigned more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr char32_t kLead[] = {0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(kLead[more] | code >> 6 * more);
  for (unsigned i = more; i-- > 0;) text += static_cast<char>(0x80U | (code >> 6 * i & 0x3FU));
}

std::string Printable(std::string_view bytes) {
  const std::string plain = WithoutEscapes(bytes);
  std::string text;
  for (std::string_view rest = plain; !rest.empty();) {
    const char32_t code = TakeNarrow(rest);
    if (code == '\r' && !rest.starts_with('\n')) text += '\n';
    const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    if (!control || code == '\n' || code == '\t') AppendUtf8(code, text);
  }
  absl::StripAsciiWhitespace(&text);
  return text;
}

}  // namespace

Encoding DetectEncoding(std::string_view bytes) {
  for (const Encoding encoding : {Encoding{4, false}, {4, true}, {2, false}, {2, true}}) {
    if (bytes.size() < encoding.unit_size) continue;
    if (FirstUnit(bytes, encoding) == 0xFEFF) return encoding;
    // Without a mark, a text that starts in ASCII shows its encoding by its zero bytes.
    bool ascii = bytes.size() >= 4;
    for (size_t at = 0; ascii && at < 4; at += encoding.unit_size) {
      const char32_t unit = FirstUnit(bytes.substr(at), encoding);
      ascii = unit >= '\t' && unit < 0x7F;
    }
    if (ascii) return encoding;
  }
  return {};
}

std::string Decode(std::string_view bytes, Encoding encoding) {
  std::string text;
  while (bytes.size() >= encoding.unit_size) {
    AppendUtf8(encoding.unit_size == 1 ? TakeNarrow(bytes) : TakeWide(bytes, encoding), text);
  }
  return text;
}

std::optional<std::string> Encode(std::string_view utf8, Encoding encoding) {
  if (encoding.unit_size == 1 && !encoding.legacy) return std::string(utf8);
  std::string bytes;
  while (!utf8.empty()) {
    char32_t code = TakeNarrow(utf8);
    if (encoding.legacy && code > 0xFF) return std::nullopt;
    if (encoding.unit_size == 2 && code > 0xFFFF) {
      AppendUnit(0xD800 + ((code - 0x10000) >> 10U), encoding, bytes);
      code = 0xDC00 + (code & 0x3FFU);
    }
    AppendUnit(code, encoding, bytes);
  }
  return bytes;
}

std::string StreamDecoder::Feed(std::string_view bytes, bool last) {
  pending_ += bytes;
  if (!encoding_) {
    if (pending_.size() < 4 && !last) return {};
    encoding_ = DetectEncoding(pending_);
    const std::string mark = *Encode(kByteOrderMark, *encoding_);
    if (pending_.starts_with(mark)) pending_.erase(0, mark.size());
  }
  const std::string_view pending = pending_;
  size_t size = pending.size() - pending.size() % encoding_->unit_size;
  if (encoding_->unit_size == 2 && size > 0 && !last &&
      IsHighSurrogate(FirstUnit(pending.substr(size - 2), *encoding_))) {
    size -= 2;
  }
  std::string text =
      encoding_->unit_size == 1 ? pending_ : Decode(pending.substr(0, size), *encoding_);
  pending_.erase(0, size);
  return text;
}

std::string WithoutEscapes(std::string_view text) {
  std::string plain;
  for (size_t at = 0; (at = text.find("\x1b[")) != std::string_view::npos;) {
    plain += text.substr(0, at);
    const size_t end = text.find_first_not_of("0123456789;?", at + 2);
    text.remove_prefix(end == std::string_view::npos ? text.size() : end + 1);
  }
  return plain += text;
}

std::string PrintableStart(std::string_view bytes, size_t limit) {
  std::string text = Printable(bytes);
  if (text.size() <= limit) return text;
  while (limit > 0 && IsContinuation(text[limit])) --limit;
  return text.substr(0, limit) + "...";
}

void Tail::Feed(std::string_view bytes) {
  constexpr size_t kSize = 8192;
  end_ += decoder_.Feed(bytes, false);
  if (end_.size() > 2 * kSize) end_.erase(0, end_.size() - kSize);
}

std::string Tail::Finish(size_t limit) {
  std::string text = Printable(end_ + decoder_.Feed({}, true));
  if (text.size() <= limit) return text;
  return "..." +
         std::string(std::find_if_not(text.end() - limit, text.end(), IsContinuation), text.end());
}

}  // namespace oomoga::worker
