#include "client/cpp/utf8.h"

#include <bit>

namespace oomoga::client {
namespace {

// The length of the character that starts `bytes`, or 0 if it is ill-formed.
size_t CharacterLength(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  const size_t length = std::countl_one(lead);
  if (length == 0) return 1;
  if (length == 1 || length > 4 || length > bytes.size()) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((static_cast<unsigned char>(bytes[i]) & 0xC0U) != 0x80) return 0;
    code = code << 6U | (static_cast<unsigned char>(bytes[i]) & 0x3FU);
  }
  constexpr char32_t kSmallest[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code < kSmallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

}  // namespace

size_t Utf8PrefixLength(std::string_view bytes) {
  size_t end = 0;
  while (end < bytes.size()) {
    const size_t length = CharacterLength(bytes.substr(end));
    if (length == 0) break;
    end += length;
  }
  return end;
}

std::string RepairUtf8(std::string_view bytes) {
  std::string text(bytes);
  for (size_t at = Utf8PrefixLength(bytes); at < bytes.size();
       at += 1 + Utf8PrefixLength(bytes.substr(at + 1))) {
    text[at] = '?';
  }
  return text;
}

}  // namespace oomoga::client
