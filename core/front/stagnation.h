#ifndef OOMOGA_CORE_FRONT_STAGNATION_H_
#define OOMOGA_CORE_FRONT_STAGNATION_H_

#include <cstddef>
#include <cstdint>

#include "core/optimizers/optimizer.h"
#include "core/util/bytes.h"

namespace oomoga::core {

// Counts the results since the last one that made progress: that gained more than `tolerance` of
// the front's extent or, while none is feasible, cut the violation by that share.
class StagnationMonitor {
 public:
  StagnationMonitor(size_t num_objectives, double tolerance);

  void Observe(const Outcome& outcome);
  int64_t results_without_progress() const;
  void ResetCount();

  // As in Optimizer.
  void Save(ByteWriter& out) const;
  [[nodiscard]] bool Load(ByteReader& in);
};

}  // namespace oomoga::core

#endif  // OOMOGA_CORE_FRONT_STAGNATION_H_
