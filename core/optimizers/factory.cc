#include "core/optimizers/factory.h"

#include "core/optimizers/published/oomoga.h"

namespace oomoga::core {

std::unique_ptr<Optimizer> MakeOptimizer(const Task& task, const OptimizerOptions& options) {
  return MakeOomoga(task, options);
}

}  // namespace oomoga::core
