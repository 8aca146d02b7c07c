#include "core/front/igd.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <vector>

namespace oomoga::core {
namespace {

// Searches outwards along the first objective, and stops where that alone is too far.
template <bool kOnlyWorse>
double MeanDistance(const Matrix& points, const Matrix& reference) {
  std::vector<size_t> order(points.rows());
  std::iota(order.begin(), order.end(), 0);
  const auto first_objective = [&](size_t row) { return points[row][0]; };
  std::ranges::sort(order, {}, first_objective);

  double total = 0;
  for (size_t r = 0; r < reference.rows(); ++r) {
    const auto target = reference[r];
    double nearest = std::numeric_limits<double>::infinity();
    const auto visit = [&](size_t row) {
      double sum = 0;
      for (size_t k = 0; k < target.size(); ++k) {
        double gap = points[row][k] - target[k];
        if (kOnlyWorse) gap = std::max(gap, 0.0);
        sum += gap * gap;
        if (k == 0 && sum >= nearest) return false;
      }
      nearest = std::min(nearest, sum);
      return true;
    };
    const auto start = std::ranges::lower_bound(order, target[0], {}, first_objective);
    for (auto it = start; it != order.end() && visit(*it);) ++it;
    for (auto it = start; it != order.begin() && visit(*(it - 1));) --it;
    total += std::sqrt(nearest);
  }
  return total / static_cast<double>(reference.rows());
}

}  // namespace

double Igd(const Matrix& points, const Matrix& reference) {
  return MeanDistance<false>(points, reference);
}

double IgdPlus(const Matrix& points, const Matrix& reference) {
  return MeanDistance<true>(points, reference);
}

}  // namespace oomoga::core
