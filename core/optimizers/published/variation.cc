#include "core/optimizers/published/variation.h"

#include <algorithm>
#include <cmath>

namespace oomoga::core {
namespace {

// The usual distribution index of SBX and polynomial mutation: larger keeps children nearer.
constexpr double kDistributionIndex = 20;
constexpr double kDifferentialWeight = 0.5;
constexpr double kDifferentialRate = 0.9;

double SbxSpread(Random& random) {
  const double u = random.Uniform();
  return std::pow(u <= 0.5 ? 2 * u : 1 / (2 - 2 * u), 1 / (kDistributionIndex + 1));
}

double Perturb(Mutation kind, double value, double progress, Random& random) {
  const bool up = random.Chance(0.5);
  if (kind == Mutation::kPolynomial) {
    const double step = 1 - std::pow(random.Uniform(), 1 / (kDistributionIndex + 1));
    return std::clamp(up ? value + step : value - step, 0.0, 1.0);
  }
  const double share = 1 - std::pow(random.Uniform(), (1 - progress) * (1 - progress));
  return std::lerp(value, up ? 1.0 : 0.0, share);
}

double MutateVariable(Mutation kind, const Axis& axis, double value, double progress,
                      Random& random) {
  if (axis.variable().categorical) {
    const uint64_t level = axis.NearestLevel(axis.Decode(value));
    return axis.Encode(axis.Value((level + 1 + random.Index(axis.levels() - 1)) % axis.levels()));
  }
  const double moved = Perturb(kind, value, progress, random);
  if (axis.levels() == 0 || axis.Decode(moved) != axis.Decode(value)) return moved;
  const uint64_t level = axis.NearestLevel(axis.Decode(value));
  const bool up = level == 0 || (moved > value && level + 1 < axis.levels());
  return axis.Encode(axis.Value(up ? level + 1 : level - 1));
}

}  // namespace

void CrossOver(Crossover kind, const SearchSpace& space, const Matrix& population, Random& random,
               std::span<double> child) {
  const size_t count = population.rows();
  const size_t first = random.Index(count);
  const std::span<const double> a = population[first];
  const std::span<const double> b = population[(first + 1 + random.Index(count - 1)) % count];
  const std::span<const double> c = population[random.Index(count)];
  const double share = random.Uniform();
  for (size_t i = 0; i < child.size(); ++i) {
    double value = a[i];
    if (space.variable(i).categorical) {
      if (random.Chance(0.5)) value = b[i];
    } else if (kind == Crossover::kArithmetic) {
      value += share * (b[i] - a[i]);
    } else if (kind == Crossover::kDifferential) {
      if (random.Chance(kDifferentialRate)) value += kDifferentialWeight * (b[i] - c[i]);
    } else if (random.Chance(0.5)) {
      const double side = random.Chance(0.5) ? 0.5 : -0.5;
      value = (a[i] + b[i]) / 2 + side * SbxSpread(random) * (a[i] - b[i]);
    }
    child[i] = std::clamp(value, 0.0, 1.0);
  }
}

void Mutate(Mutation kind, const SearchSpace& space, const Matrix& population, double progress,
            Random& random, std::span<double> child) {
  std::ranges::copy(population[random.Index(population.rows())], child.begin());
  size_t num_free = 0;
  for (size_t i = 0; i < child.size(); ++i) num_free += space.levels(i) != 1;
  if (num_free == 0) return;
  for (bool changed = false; !changed;) {
    for (size_t i = 0; i < child.size(); ++i) {
      if (space.levels(i) == 1 || random.Index(num_free) != 0) continue;
      child[i] = MutateVariable(kind, space.axis(i), child[i], progress, random);
      changed = true;
    }
  }
}

}  // namespace oomoga::core
