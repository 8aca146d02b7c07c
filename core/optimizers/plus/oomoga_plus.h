#ifndef OOMOGA_CORE_OPTIMIZERS_PLUS_OOMOGA_PLUS_H_
#define OOMOGA_CORE_OPTIMIZERS_PLUS_OOMOGA_PLUS_H_

#include <cstdint>
#include <memory>

#include "core/optimizers/optimizer.h"
#include "core/optimizers/options.h"

namespace oomoga::core {

// The default optimizer, without the surrogate layer. docs/oomoga-plus.md explains it.
std::unique_ptr<Optimizer> MakeOomogaPlus(const Task& task, const OptimizerOptions& options);

namespace plus {

// For measuring what each part of the design is worth.
struct Parts {
  bool scouts = true;
  bool lines = true;
  // Bit i leaves out move i of kMoves; bit 0 is never set.
  uint32_t left_out = 0;
};

std::unique_ptr<Optimizer> MakeWithParts(const Task& task, const OptimizerOptions& options,
                                         const Parts& parts);

}  // namespace plus
}  // namespace oomoga::core

#endif  // OOMOGA_CORE_OPTIMIZERS_PLUS_OOMOGA_PLUS_H_
