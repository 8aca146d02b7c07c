#ifndef OOMOGA_CLIENT_CPP_UTF8_H_
#define OOMOGA_CLIENT_CPP_UTF8_H_

#include <cstddef>
#include <string>
#include <string_view>

namespace oomoga::client {

// The length of the longest start of `bytes` that is well-formed UTF-8.
size_t Utf8PrefixLength(std::string_view bytes);

// Replaces each byte that is not well-formed UTF-8 by '?'. Protobuf strings allow no others.
std::string RepairUtf8(std::string_view bytes);

}  // namespace oomoga::client

#endif  // OOMOGA_CLIENT_CPP_UTF8_H_
