#include "core/util/ordinary_range.h"

#include <algorithm>
#include <utility>

namespace oomoga::core {
namespace {

// How many times wider than the values below it a gap must be. Few values say little about their
// range, and a converged cluster at the minimum must not make penalties of all the rest.
constexpr double kGap = 100;
constexpr double kGapAfterFew = 1e5;
constexpr size_t kFew = 4;
constexpr size_t kLeastShareInverse = 4;

}  // namespace

double Range::Scale(double value, double limit) const {
  const double half_width = high / 2 - low / 2;
  if (!(half_width > 0)) return (value > high) - (value < low);
  return std::clamp((value / 2 - low / 2) / half_width, -limit, limit);
}

Range OrdinaryRange(std::vector<double> values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  const double low = values.front();
  for (size_t i = std::max<size_t>(2, values.size() / kLeastShareInverse); i < values.size(); ++i) {
    const double gap = values[i] / 2 - values[i - 1] / 2;
    if (gap / (i < kFew ? kGapAfterFew : kGap) > values[i - 1] / 2 - low / 2) {
      return {low, values[i - 1]};
    }
  }
  return {low, values.back()};
}

std::vector<Range> OrdinaryRanges(const Matrix& points) {
  std::vector<Range> ranges(points.cols());
  if (points.empty()) return ranges;
  for (size_t j = 0; j < points.cols(); ++j) {
    std::vector<double> column(points.rows());
    for (size_t i = 0; i < points.rows(); ++i) column[i] = points[i][j];
    ranges[j] = OrdinaryRange(std::move(column));
  }
  return ranges;
}

Matrix ScaleToOrdinaryRanges(const Matrix& points, double limit) {
  const std::vector<Range> ranges = OrdinaryRanges(points);
  Matrix scaled = points;
  for (size_t i = 0; i < points.rows(); ++i) {
    for (size_t j = 0; j < points.cols(); ++j) scaled[i][j] = ranges[j].Scale(points[i][j], limit);
  }
  return scaled;
}

}  // namespace oomoga::core
