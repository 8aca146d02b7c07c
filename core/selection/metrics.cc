#include "core/selection/metrics.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace oomoga::core {
namespace {

// `earlier` does not come after `later` in lexicographic order.
bool Dominates(std::span<const double> earlier, std::span<const double> later) {
  bool better = earlier[0] < later[0];
  for (size_t j = 1; j < earlier.size(); ++j) {
    if (earlier[j] > later[j]) return false;
    better |= earlier[j] < later[j];
  }
  return better;
}

template <typename Kernel>
std::vector<double> SumOverPairs(const Matrix& points, Kernel of_squared_distance) {
  std::vector<double> sums(points.rows());
  for (size_t i = 0; i < points.rows(); ++i) {
    const std::span<const double> point = points[i];
    double sum = 0;
    for (size_t k = 0; k < i; ++k) {
      const std::span<const double> other = points[k];
      double squared = 0;
      for (size_t j = 0; j < point.size(); ++j) {
        squared += (point[j] - other[j]) * (point[j] - other[j]);
      }
      const double term = of_squared_distance(squared);
      sum += term;
      sums[k] += term;
    }
    sums[i] = sum;
  }
  return sums;
}

}  // namespace

// In lexicographic order a row comes after all that dominate it, and if one front dominates it then
// so do all earlier fronts. A binary search therefore finds its own.
std::vector<size_t> ElitismMetric(const Matrix& objectives) {
  std::vector<size_t> order(objectives.rows());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](size_t a, size_t b) {
    return std::ranges::lexicographical_compare(objectives[a], objectives[b]);
  });
  std::vector<size_t> elitism(objectives.rows());
  std::vector<std::vector<size_t>> fronts;
  for (const size_t row : order) {
    const auto dominates = [&](size_t other) {
      return Dominates(objectives[other], objectives[row]);
    };
    const auto front = std::ranges::partition_point(fronts, [&](const auto& members) {
      // With two objectives, the newest member is the best in the second.
      return objectives.cols() <= 2 ? dominates(members.back())
                                    : std::any_of(members.rbegin(), members.rend(), dominates);
    });
    elitism[row] = front - fronts.begin() + 1;
    (front == fronts.end() ? fronts.emplace_back() : *front).push_back(row);
  }
  return elitism;
}

std::vector<double> GlobalDiversityMetric(const Matrix& objectives, Beta beta) {
  if (beta == Beta::kInverseSquare) {
    return SumOverPairs(objectives,
                        [](double squared) { return 1 / (squared + kInverseSquareSoftening); });
  }
  double diameter = 0;
  std::vector<double> sums = SumOverPairs(objectives, [&](double squared) {
    const double distance = std::sqrt(squared);
    diameter = std::max(diameter, distance);
    return distance;
  });
  const double others = static_cast<double>(sums.size()) - 1;
  for (double& sum : sums) sum = diameter > 0 ? others - sum / diameter : others;
  return sums;
}

}  // namespace oomoga::core
