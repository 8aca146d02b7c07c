#include "core/front/igd.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

namespace oomoga::core {
namespace {

constexpr size_t kLeafSize = 8;

// A k-d tree with bounding boxes. The children of node i are 2i + 1 and 2i + 2, and each has half
// of its rows.
template <bool kOnlyWorse>
class NearestFinder {
 public:
  explicit NearestFinder(const Matrix& points)
      : lows_(4 * points.rows() / kLeafSize + 1, points.cols()), highs_(lows_) {
    std::vector<size_t> rows(points.rows());
    std::iota(rows.begin(), rows.end(), 0);
    Build(points, 0, rows);
    points_ = points.Select(rows);
  }

  double Distance(std::span<const double> target) const {
    double nearest = std::numeric_limits<double>::infinity();
    Search(0, 0, points_.rows(), target, nearest);
    return std::sqrt(nearest);
  }

 private:
  void Build(const Matrix& points, size_t node, std::span<size_t> rows) {
    size_t axis = 0;
    for (size_t k = 0; k < points.cols(); ++k) {
      const auto [low, high] =
          std::ranges::minmax(rows, {}, [&](size_t row) { return points[row][k]; });
      lows_[node][k] = points[low][k];
      highs_[node][k] = points[high][k];
      if (highs_[node][k] - lows_[node][k] > highs_[node][axis] - lows_[node][axis]) axis = k;
    }
    if (rows.size() <= kLeafSize) return;
    const size_t half = rows.size() / 2;
    std::ranges::nth_element(rows, rows.begin() + half, {},
                             [&](size_t row) { return points[row][axis]; });
    Build(points, 2 * node + 1, rows.first(half));
    Build(points, 2 * node + 2, rows.subspan(half));
  }

  // The least squared distance from the target to a point in the box.
  static double Bound(std::span<const double> low, std::span<const double> high,
                      std::span<const double> target) {
    double sum = 0;
    for (size_t k = 0; k < target.size(); ++k) {
      const double gap =
          std::max(low[k], kOnlyWorse ? target[k] : std::min(target[k], high[k])) - target[k];
      sum += gap * gap;
    }
    return sum;
  }

  void Search(size_t node, size_t begin, size_t end, std::span<const double> target,
              double& nearest) const {
    if (end - begin <= kLeafSize) {
      for (size_t row = begin; row < end; ++row) {
        nearest = std::min(nearest, Bound(points_[row], points_[row], target));
      }
      return;
    }
    const size_t middle = begin + (end - begin) / 2;
    const size_t left = 2 * node + 1;
    const double to_left = Bound(lows_[left], highs_[left], target);
    const double to_right = Bound(lows_[left + 1], highs_[left + 1], target);
    const bool left_first = to_left <= to_right;
    if (left_first && to_left < nearest) Search(left, begin, middle, target, nearest);
    if (to_right < nearest) Search(left + 1, middle, end, target, nearest);
    if (!left_first && to_left < nearest) Search(left, begin, middle, target, nearest);
  }

  Matrix lows_;
  Matrix highs_;
  // In the order of the leaves.
  Matrix points_;
};

template <bool kOnlyWorse>
double MeanDistance(const Matrix& points, const Matrix& reference) {
  const NearestFinder<kOnlyWorse> finder(points);
  double total = 0;
  for (size_t row = 0; row < reference.rows(); ++row) total += finder.Distance(reference[row]);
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
