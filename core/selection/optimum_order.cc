#include "core/selection/optimum_order.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

namespace oomoga::core {

std::vector<double> TotalOptimalNumbers(const Matrix& criteria) {
  const size_t count = criteria.rows();
  std::vector<double> totals(count);
  std::vector<std::pair<double, size_t>> sorted(count);
  for (size_t column = 0; column < criteria.cols(); ++column) {
    for (size_t i = 0; i < count; ++i) sorted[i] = {criteria[i][column], i};
    std::ranges::sort(sorted, {}, &std::pair<double, size_t>::first);
    for (size_t begin = 0; begin < count;) {
      size_t end = begin + 1;
      while (end < count && sorted[end].first == sorted[begin].first) ++end;
      const double wins =
          static_cast<double>(count - end) + 0.5 * static_cast<double>(end - begin - 1);
      for (; begin < end; ++begin) totals[sorted[begin].second] += wins;
    }
  }
  return totals;
}

std::vector<size_t> OptimumOrder(std::span<const double> total_optimal_numbers) {
  std::vector<size_t> order(total_optimal_numbers.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](size_t i) { return total_optimal_numbers[i]; });
  return order;
}

}  // namespace oomoga::core
