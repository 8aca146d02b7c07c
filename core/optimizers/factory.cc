#include "core/optimizers/factory.h"

#include "core/optimizers/plus/oomoga_plus.h"
#include "core/optimizers/published/oomoga.h"

namespace oomoga::core {

std::unique_ptr<Optimizer> MakeOptimizer(const Task& task, const OptimizerOptions& options) {
  if (options.algorithm == Algorithm::kOomoga) return MakeOomoga(task, options);
  return MakeOomogaPlus(task, options);
}

}  // namespace oomoga::core
