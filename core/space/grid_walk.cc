#include "core/space/grid_walk.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace oomoga::core {
namespace {

// The next level that has another value: a step may be finer than the doubles are.
std::optional<uint64_t> Neighbour(const Axis& axis, uint64_t level, bool up) {
  if (level == (up ? axis.levels() - 1 : 0)) return std::nullopt;
  const double value = axis.Value(level);
  const uint64_t adjacent = up ? level + 1 : level - 1;
  if (axis.Value(adjacent) != value) return adjacent;
  const double end = up ? axis.Value(axis.levels() - 1) : axis.variable().min;
  if (value == end) return std::nullopt;
  const uint64_t distant = axis.NearestLevel(std::nextafter(value, end));
  return up ? std::max(distant, adjacent) : std::min(distant, adjacent);
}

}  // namespace

GridWalk::GridWalk(const LinearSystem& system, std::span<const double> start)
    : system_(system), simplex_(system, start) {
  std::vector<bool> unconstrained(start.size(), true);
  for (const LinearSystem::Row& row : system.rows()) {
    for (const LinearSystem::Term& term : row.terms) unconstrained[term.variable] = false;
  }
  for (size_t i = 0; i < start.size(); ++i) {
    if (system.axes()[i].levels() > 0) order_.push_back(i);
  }
  // Fine grids come late, to take up what coarse ones leave. Unconstrained variables come last, so
  // that a dead end is not met again for each of their values.
  std::ranges::stable_sort(order_, {}, [&](size_t i) {
    return std::pair<bool, uint64_t>(unconstrained[i], system.axes()[i].levels());
  });
}

GridWalk::Step GridWalk::Next(int64_t work, std::span<double> point) {
  const int64_t work_limit = simplex_.work() + work;
  bool fits = !std::exchange(started_, true) && simplex_.Solve(work_limit);
  while (simplex_.work() <= work_limit) {
    if (fits && frames_.size() < order_.size()) {
      Descend();
    } else if (fits && Complete(point)) {
      return Step::kFound;
    }
    if (frames_.empty()) return Step::kEnd;
    fits = Advance(work_limit);
    if (!fits) {
      frames_.pop_back();
      const size_t index = order_[frames_.size()];
      const Variable& variable = system_.axes()[index].variable();
      simplex_.SetBounds(index, variable.min, variable.max);
    }
  }
  frames_.clear();
  return Step::kGaveUp;
}

void GridWalk::Descend() {
  const size_t index = order_[frames_.size()];
  const Axis& axis = system_.axes()[index];
  const double centre = simplex_.Value(index);
  const uint64_t below = axis.LevelBelow(centre);
  frames_.push_back({centre, below, Neighbour(axis, below, true)});
}

bool GridWalk::Advance(int64_t work_limit) {
  const size_t index = order_[frames_.size() - 1];
  const Axis& axis = system_.axes()[index];
  Frame& frame = frames_.back();
  while (frame.below || frame.above) {
    const bool up = !frame.below || (frame.above && axis.Value(*frame.above) - frame.centre <
                                                        frame.centre - axis.Value(*frame.below));
    std::optional<uint64_t>& level = up ? frame.above : frame.below;
    const double value = axis.Value(*level);
    simplex_.SetBounds(index, value, value);
    if (simplex_.Solve(work_limit)) {
      level = Neighbour(axis, *level, up);
      return true;
    }
    // The values that fit form an interval round the centre, so none lies further on this side.
    level = std::nullopt;
  }
  return false;
}

bool GridWalk::Complete(std::span<double> point) const {
  for (size_t i = 0; i < point.size(); ++i) {
    const Axis& axis = system_.axes()[i];
    const double value = simplex_.Value(i);
    point[i] = axis.levels() > 0 ? axis.Value(axis.NearestLevel(value)) : value;
  }
  system_.Polish(point);
  return !system_.FirstBroken(point);
}

}  // namespace oomoga::core
