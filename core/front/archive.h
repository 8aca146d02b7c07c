#ifndef OOMOGA_CORE_FRONT_ARCHIVE_H_
#define OOMOGA_CORE_FRONT_ARCHIVE_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/util/bytes.h"
#include "core/util/matrix.h"

namespace oomoga::core {

// Row i of each matrix belongs to ids[i]. Sorted by objectives, then by id.
struct ArchiveContents {
  std::vector<int64_t> ids;
  Matrix objectives;
  Matrix payloads;
};

// The non-dominated set, under minimization, of every point added. Points with equal objectives
// are all kept. Adding stays cheap with a million members. Not thread-safe.
class Archive {
 public:
  // Each member carries `payload_size` further numbers, which may be 0.
  Archive(size_t num_objectives, size_t payload_size);

  // Whether the point joined the set.
  bool Add(int64_t id, std::span<const double> objectives, std::span<const double> payload = {});

  size_t size() const;
  ArchiveContents Contents() const;

  // As in Optimizer.
  void Save(ByteWriter& out) const;
  [[nodiscard]] bool Load(ByteReader& in);
};

}  // namespace oomoga::core

#endif  // OOMOGA_CORE_FRONT_ARCHIVE_H_
