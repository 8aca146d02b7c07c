#ifndef OOMOGA_CORE_SEARCH_H_
#define OOMOGA_CORE_SEARCH_H_

#include <cstdint>
#include <span>

#include "core/optimizers/optimizer.h"
#include "core/optimizers/options.h"
#include "core/space/search_space.h"
#include "core/util/bytes.h"

namespace oomoga::core {

// An optimizer as a job sees it: points are in the user's units, on the grid, within the linear
// constraints, and never repeated. Deterministic like Optimizer. Not thread-safe.
class Search {
 public:
  Search(Task task, const OptimizerOptions& options);
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;
  ~Search();

  const SearchSpace& space() const;

  // Writes a new point. False if the space has none left.
  [[nodiscard]] bool Ask(int64_t id, std::span<double> point);

  // Whether the point was asked for or reserved.
  bool Contains(std::span<const double> point) const;

  // Keeps Ask from proposing a point of the space that came from elsewhere. Idempotent.
  void Reserve(std::span<const double> point);

  // For a point that was asked for or reserved.
  void Tell(int64_t id, std::span<const double> point, const Outcome& outcome);

  // Starts the random numbers afresh, so that a search restored from older state does not spend
  // its time proposing the points that it has been told of since.
  void Reseed(uint64_t salt);

  void SetBudget(int64_t budget);
  int64_t generations() const;

  // As in Optimizer.
  void Save(ByteWriter& out) const;
  [[nodiscard]] bool Load(ByteReader& in);
};

}  // namespace oomoga::core

#endif  // OOMOGA_CORE_SEARCH_H_
