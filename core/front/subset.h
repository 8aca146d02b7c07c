#ifndef OOMOGA_CORE_FRONT_SUBSET_H_
#define OOMOGA_CORE_FRONT_SUBSET_H_

#include <cstddef>
#include <vector>

#include "core/util/matrix.h"

namespace oomoga::core {

// The ascending rows of min(count, front.rows()) points that represent a non-dominated set.
// Deterministic, and independent of the objectives' scales.
std::vector<size_t> SelectRepresentatives(const Matrix& front, size_t count);

}  // namespace oomoga::core

#endif  // OOMOGA_CORE_FRONT_SUBSET_H_
