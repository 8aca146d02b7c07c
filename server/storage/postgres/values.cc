#include "server/storage/postgres/values.h"

namespace oomoga::storage::postgres {
namespace {

void AppendBigEndian(uint64_t value, unsigned size, std::string& bytes) {
  while (size-- > 0) bytes += static_cast<char>(value >> (8 * size));
}

}  // namespace

std::string Int(int64_t value) {
  std::string bytes;
  AppendBigEndian(value, 8, bytes);
  return bytes;
}

int64_t ToInt(std::string_view bytes) {
  uint64_t value = !bytes.empty() && static_cast<int8_t>(bytes[0]) < 0 ? ~uint64_t{0} : 0;
  for (const unsigned char byte : bytes) value = value << 8U | byte;
  return static_cast<int64_t>(value);
}

Array::Array(Of type, size_t size) {
  const size_t dimensions = 1;
  const size_t has_nulls = 0;
  const size_t first_index = 1;
  for (const size_t field : {dimensions, has_nulls, static_cast<size_t>(type), size, first_index}) {
    AppendBigEndian(field, 4, bytes_);
  }
}

void Array::Add(std::string_view element) {
  AppendBigEndian(element.size(), 4, bytes_);
  bytes_ += element;
}

}  // namespace oomoga::storage::postgres
