#include "core/util/ordinary_range.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace oomoga::core {
namespace {

// How many times wider than the values below it a gap must be, to suggest or to prove a penalty.
constexpr double kWideGap = 100;
constexpr double kVastGap = 1e5;
// Values this many times closer than the gap, or than their size, may differ by rounding alone.
constexpr double kRoundingGap = 1e11;
// Where the gaps leave doubt, only a value that a person might pick as huge is a penalty.
constexpr double kHuge = 999;

// Whether the distinct ascending values from `first` on are penalties.
bool ArePenalties(const std::vector<double>& values, size_t first) {
  const double below = values[first - 1] / 2 - values.front() / 2;
  const double gap = values[first] / 2 - values[first - 1] / 2;
  // Few values say little about their range.
  if (!(gap / (first < 4 ? kVastGap : kWideGap) > below)) return false;
  const bool huge = std::abs(values[first]) >= kHuge;
  const bool like_rounding = below < std::max(gap, std::abs(values.front())) / kRoundingGap;
  if (like_rounding && !huge) return false;
  const bool few = values.size() - first <= values.size() / 4;
  const bool alike = values[(first + values.size()) / 2] / 2 - values[first] / 2 < gap / kWideGap;
  return few || alike || (huge && gap / kVastGap > below && !like_rounding);
}

}  // namespace

double Range::Scale(double value, double limit) const {
  const double half_width = high / 2 - low / 2;
  if (!(half_width > 0)) return (value > high) - (value < low);
  return std::clamp((value / 2 - low / 2) / half_width, -limit, limit);
}

Range OrdinaryRange(std::vector<double> values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  // A converged cluster at the minimum must not make penalties of all the rest.
  for (size_t i = std::max<size_t>(2, values.size() / 4); i < values.size(); ++i) {
    if (ArePenalties(values, i)) return {values.front(), values[i - 1]};
  }
  return {values.front(), values.back()};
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
