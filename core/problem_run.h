#ifndef OOMOGA_CORE_PROBLEM_RUN_H_
#define OOMOGA_CORE_PROBLEM_RUN_H_

#include <cstddef>
#include <cstdint>

#include "core/front/archive.h"
#include "core/front/stagnation.h"
#include "core/optimizers/options.h"
#include "core/problems/problem.h"
#include "core/util/bytes.h"

namespace oomoga::core {

// Drives an optimizer on a built-in problem through ask and tell. Deterministic, with or without a
// Save and Load between steps. Not thread-safe.
class ProblemRun {
 public:
  // `problem` outlives the run. A budget of 0 means no limit.
  ProblemRun(const Problem& problem, const OptimizerOptions& options, int64_t budget,
             uint64_t seed);
  ProblemRun(const ProblemRun&) = delete;
  ProblemRun& operator=(const ProblemRun&) = delete;
  ~ProblemRun();

  // Evaluates one small batch, never past the budget, and shows each result to `monitor` if there
  // is one. Trial ids count from 1.
  void Step(StagnationMonitor* monitor = nullptr);

  void SetBudget(int64_t budget);
  int64_t evaluations() const;
  int64_t generations() const;

  // The non-dominated results with their variables as payloads, thinned if there are very many.
  ArchiveContents Front() const;

  // As in Optimizer.
  void Save(ByteWriter& out) const;
  [[nodiscard]] bool Load(ByteReader& in);
};

}  // namespace oomoga::core

#endif  // OOMOGA_CORE_PROBLEM_RUN_H_
