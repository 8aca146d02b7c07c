#ifndef OOMOGA_CORE_OPTIMIZERS_PLUS_OOMOGA_PLUS_H_
#define OOMOGA_CORE_OPTIMIZERS_PLUS_OOMOGA_PLUS_H_

#include <memory>

#include "core/optimizers/optimizer.h"
#include "core/optimizers/options.h"

namespace oomoga::core {

// The default optimizer, without the surrogate layer. docs/oomoga-plus.md explains it.
std::unique_ptr<Optimizer> MakeOomogaPlus(const Task& task, const OptimizerOptions& options);

}  // namespace oomoga::core

#endif  // OOMOGA_CORE_OPTIMIZERS_PLUS_OOMOGA_PLUS_H_
