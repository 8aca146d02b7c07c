#include "client/cli/input/text_file.h"

#include <fcntl.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "client/cli/text/strings.h"
#include "client/cpp/utf8.h"

namespace oomoga::cli {
namespace {

constexpr size_t kMaxBytes = size_t{1} << 30U;
constexpr absl::string_view kUtf8Mark = "\uFEFF";
constexpr char kLegacyEncoding[] = "WINDOWS-1252";

const char* DetectEncoding(const std::string& bytes) {
  if (absl::StartsWith(bytes, {"\xFF\xFE\0\0", 4})) return "UTF-32LE";
  if (absl::StartsWith(bytes, {"\0\0\xFE\xFF", 4})) return "UTF-32BE";
  if (absl::StartsWith(bytes, "\xFF\xFE")) return "UTF-16LE";
  if (absl::StartsWith(bytes, "\xFE\xFF")) return "UTF-16BE";
  // Without a mark, UTF-16 shows in the zero half of each ASCII character.
  const size_t sample = std::min<size_t>(bytes.size(), 1024);
  size_t zeros[2] = {};
  for (size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == 0;
  if (zeros[1] > sample / 8 && zeros[0] < zeros[1] / 4 + 1) return "UTF-16LE";
  if (zeros[0] > sample / 8 && zeros[1] < zeros[0] / 4 + 1) return "UTF-16BE";
  // Windows-1252 is rarely well-formed UTF-8 by chance. If most of the bytes past ASCII are, the
  // file is UTF-8, and any others are damage.
  const auto past_ascii = [](const std::string& text) {
    return text.size() - std::ranges::count_if(text, absl::ascii_isascii);
  };
  return 2 * past_ascii(client::RepairUtf8(bytes)) >= past_ascii(bytes) ? "UTF-8" : kLegacyEncoding;
}

// Converts as much as is valid, and returns whether that was all.
bool ConvertToUtf8(const char* encoding, const std::string& bytes, std::string& text) {
  if (std::strcmp(encoding, "UTF-8") == 0) {
    text = bytes.substr(0, client::Utf8PrefixLength(bytes));
    return text.size() == bytes.size();
  }
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return false;
  text.resize(bytes.size() * 3);
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  size_t in_left = bytes.size(), out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return in_left == 0;
}

absl::Status ErrorAtOffset(const TextFile& file, size_t offset, absl::string_view message) {
  const absl::string_view before = absl::string_view(file.text).substr(0, offset);
  return file.Error(1 + std::ranges::count(before, '\n'),
                    1 + Width(before.substr(before.rfind('\n') + 1)), message);
}

}  // namespace

std::string TextFile::Place(int line, int column) const {
  return absl::StrCat(name, ", line ", line, column > 0 ? absl::StrCat(", column ", column) : "");
}

absl::Status TextFile::Error(int line, int column, absl::string_view message) const {
  return absl::InvalidArgumentError(absl::StrCat(Place(line, column), ": ", message));
}

absl::StatusOr<TextFile> DecodeTextFile(std::string name, const std::string& bytes) {
  if (absl::StartsWith(bytes, "PK\x03\x04") || absl::StartsWith(bytes, "\xD0\xCF\x11\xE0")) {
    return absl::InvalidArgumentError(absl::StrCat(
        name, " is a workbook, a document or an archive; save it as CSV or plain text"));
  }
  const char* encoding = DetectEncoding(bytes);
  TextFile file{.name = std::move(name),
                .guessed_encoding = std::strcmp(encoding, kLegacyEncoding) == 0};
  if (!ConvertToUtf8(encoding, bytes, file.text)) {
    return ErrorAtOffset(file, file.text.size(),
                         absl::StrCat("this is not ", encoding, " text; save the file as UTF-8"));
  }
  while (absl::StartsWith(file.text, kUtf8Mark)) file.text.erase(0, kUtf8Mark.size());
  // DOS programs end a file with Ctrl-Z, and some others pad it with zeros.
  file.text.erase(file.text.find_last_not_of(std::string("\x1A\0", 2)) + 1);
  if (const size_t zero = file.text.find('\0'); zero != std::string::npos) {
    return ErrorAtOffset(file, zero, "a zero byte, so this is not a text file");
  }
  return file;
}

absl::StatusOr<TextFile> ReadTextFile(const std::string& path) {
  const std::string name = path == "-" ? "standard input" : path;
  const auto failure = [&name](absl::string_view cause) {
    return absl::InvalidArgumentError(absl::StrCat("cannot read ", name, ": ", cause));
  };
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return failure(std::strerror(errno));
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  std::string bytes;
  char block[1U << 16U];
  while (const ssize_t size = read(descriptor, block, sizeof block)) {
    if (size < 0) return failure(std::strerror(errno));
    bytes.append(block, size);
    if (bytes.size() > kMaxBytes) return failure("it is larger than 1 GiB");
  }
  return DecodeTextFile(name, bytes);
}

}  // namespace oomoga::cli
