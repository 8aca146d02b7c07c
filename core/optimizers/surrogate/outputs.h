#ifndef OOMOGA_CORE_OPTIMIZERS_SURROGATE_OUTPUTS_H_
#define OOMOGA_CORE_OPTIMIZERS_SURROGATE_OUTPUTS_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/optimizers/optimizer.h"
#include "core/optimizers/surrogate/factor.h"
#include "core/optimizers/surrogate/features.h"
#include "core/optimizers/surrogate/history.h"
#include "core/util/bytes.h"
#include "core/util/matrix.h"

namespace oomoga::core::surrogate {

// Each model costs the same. Constraints beyond this many share the last one.
inline constexpr size_t kMostConstraintModels = 12;

struct Models {
  // Only objectives that vary have a model; `columns` says which they are.
  std::vector<size_t> columns;
  std::vector<GaussianProcess> objectives;
  // Of the constraints that have been violated, most often first, in units of their violations.
  std::vector<GaussianProcess> constraints;
  // Empty while nothing has failed; otherwise one model, positive where evaluations fail.
  std::vector<GaussianProcess> failure;
};

// Builds the models of a task's outputs, and keeps their shapes from one time to the next.
class Outputs {
 public:
  Outputs(const Task& task, const FeatureMap& map);

  // Some row is usable. `results` counts all results so far, and paces the tuning of shapes.
  Models Build(const History& history, const Standings& standings, const Matrix& pending,
               int64_t results);

  void Save(ByteWriter& out) const;
  [[nodiscard]] bool Load(ByteReader& in);

 private:
  struct Slot {
    Shape shape;
    // The count of results at which the shape was last tuned.
    int64_t tuned_at = 0;
  };

  // The values of an output at the first rows of `features`.
  struct Target {
    Slot* slot = nullptr;
    const Features* features = nullptr;
    std::vector<double> values;
    std::vector<GaussianProcess>* models = nullptr;
  };

  void Tune(std::vector<const Target*> targets, int64_t results) const;

  const FeatureMap& map_;
  // Objectives, constraints, the shared constraint model, the failure model.
  std::vector<Slot> slots_;
};

}  // namespace oomoga::core::surrogate

#endif  // OOMOGA_CORE_OPTIMIZERS_SURROGATE_OUTPUTS_H_
