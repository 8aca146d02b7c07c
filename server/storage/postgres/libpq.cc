#include "server/storage/postgres/libpq.h"

#include <dlfcn.h>

#include "absl/strings/str_cat.h"

namespace oomoga::storage::postgres {
namespace {

template <typename Function>
bool Find(void* library, const char* name, Function& function) {
  function = reinterpret_cast<Function>(dlsym(library, name));
  return function != nullptr;
}

absl::StatusOr<Libpq> Load() {
  void* library = dlopen("libpq.so.5", RTLD_NOW);
  Libpq pq;
#define OOMOGA_FIND(name) Find(library, #name, pq.name) &&
  if (library != nullptr && OOMOGA_LIBPQ_FUNCTIONS(OOMOGA_FIND) true) return pq;
#undef OOMOGA_FIND
  return absl::FailedPreconditionError(
      absl::StrCat("PostgreSQL needs libpq 14 or newer (Debian's package libpq5): ", dlerror()));
}

}  // namespace

const absl::StatusOr<Libpq>& LoadLibpq() {
  static const auto* const pq = new absl::StatusOr<Libpq>(Load());
  return *pq;
}

}  // namespace oomoga::storage::postgres
