#include "core/space/linear_region.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "absl/status/status.h"
#include "core/util/random.h"

namespace oomoga::core {
namespace {

// Operations for a first attempt, beyond what the system's size calls for. Each attempt doubles it.
constexpr int64_t kFirstWork = 20'000;
constexpr int64_t kMostWork = 500'000'000;
constexpr int kRepairAttempts = 6;
constexpr int kCreateAttempts = 12;

// Moves discrete variables by a few levels: the way out of a dead end, such as an odd remainder
// that only even terms are left to fill.
void Jolt(const std::vector<Axis>& axes, double levels, Random& random, std::span<double> point) {
  for (size_t i = 0; i < axes.size(); ++i) {
    const Axis& axis = axes[i];
    if (axis.levels() < 2) continue;
    const double level = static_cast<double>(axis.NearestLevel(point[i])) +
                         std::round(random.Uniform(-levels, levels));
    point[i] = axis.Value(
        static_cast<uint64_t>(std::clamp(level, 0.0, static_cast<double>(axis.levels() - 1))));
  }
}

}  // namespace

LinearRegion::LinearRegion(LinearSystem system)
    : system_(std::move(system)), derived_(system_.axes().size()) {
  const auto is_open = [&](const LinearSystem::Term& term) {
    return system_.axes()[term.variable].levels() == 0 && !derived_[term.variable];
  };
  for (bool changed = true; std::exchange(changed, false);) {
    for (const LinearSystem::Row& row : system_.rows()) {
      if (row.min != row.max || std::ranges::count_if(row.terms, is_open) != 1) continue;
      derived_[std::ranges::find_if(row.terms, is_open)->variable] = true;
      changed = true;
    }
  }
}

absl::StatusOr<LinearRegion> LinearRegion::Create(LinearSystem system) {
  LinearRegion region(std::move(system));
  std::vector<double> point;
  for (const Axis& axis : region.system_.axes()) point.push_back(axis.Decode(0.5));
  const GridWalk::Step step = region.FindNear(point, kCreateAttempts, kMostWork);
  if (step == GridWalk::Step::kEnd) {
    return absl::InvalidArgumentError(
        "no point within the variables' bounds and steps meets all the linear constraints");
  }
  if (step == GridWalk::Step::kGaveUp) {
    return absl::InvalidArgumentError(
        "no point that meets all the linear constraints was found in a bounded search; "
        "loosen them, or remove an equality by computing one variable in the simulator");
  }
  region.known_point_ = std::move(point);
  return region;
}

void LinearRegion::Repair(std::span<double> point) const {
  const auto strictly_met = [&](const LinearSystem::Row& row) {
    const long double sum = LinearSystem::Sum(row, point);
    return sum >= row.min && sum <= row.max;
  };
  if (std::ranges::all_of(system_.rows(), strictly_met)) return;
  if (FindNear(point, kRepairAttempts, kMostWork / 2) != GridWalk::Step::kFound) {
    std::ranges::copy(known_point_, point.begin());
  }
}

// `work` bounds the attempts together.
GridWalk::Step LinearRegion::FindNear(std::span<double> point, int attempts, int64_t work) const {
  const auto rows = static_cast<int64_t>(system_.rows().size());
  const auto columns = static_cast<int64_t>(point.size());
  const int64_t first_work = kFirstWork + 200 * columns + 4 * rows * columns * (rows + 10);
  uint64_t seed = 0;
  for (const double value : point) seed = Random::Mix(seed ^ std::bit_cast<uint64_t>(value));
  Random random(seed);

  system_.Approach(point);
  const std::vector<double> near(point.begin(), point.end());
  for (int attempt = 0; attempt < attempts && work > 0; ++attempt) {
    std::vector<double> start = near;
    if (attempt > 0) Jolt(system_.axes(), attempt, random, start);
    const int64_t allowed = std::min(work, first_work << attempt);
    const GridWalk::Step step = GridWalk(system_, start).Next(allowed, point);
    if (step != GridWalk::Step::kGaveUp) return step;
    work -= allowed;
  }
  return GridWalk::Step::kGaveUp;
}

}  // namespace oomoga::core
