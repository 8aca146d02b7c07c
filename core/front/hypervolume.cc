#include "core/front/hypervolume.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <iterator>
#include <limits>
#include <numeric>

#include "absl/container/btree_map.h"
#include "core/util/ordinary_range.h"
#include "core/util/random.h"

// Each point spans a box with the reference point. Below, a box is its side lengths, scaled to at
// most 1, and the hypervolume is the volume of the boxes' union.

namespace oomoga::core {
namespace {

constexpr double kHuge = std::numeric_limits<double>::max();
// Both stand for some 20 ms. The estimate's error falls with the root of its steps.
constexpr double kMostExactInsertions = 300'000;
constexpr int64_t kEstimateSteps = 1'500'000;
// How far the reference point lies beyond the sample, as a share of its range.
constexpr double kReferenceMargin = 0.1;

// The union of rectangles that share a corner.
class Staircase {
 public:
  void Add(double width, double height) {
    auto step = steps_.lower_bound(width);
    if (step != steps_.end() && step->second >= height) return;
    double floor = step == steps_.end() ? 0 : step->second;
    double right = width;
    if (step != steps_.end() && step->first == width) step = steps_.erase(step);
    while (step != steps_.begin() && std::prev(step)->second <= height) {
      --step;
      area_ += (right - step->first) * (height - floor);
      right = step->first;
      floor = step->second;
      step = steps_.erase(step);
    }
    const double left = step == steps_.begin() ? 0 : std::prev(step)->first;
    area_ += (right - left) * (height - floor);
    steps_.emplace_hint(step, width, height);
  }

  double area() const { return area_; }

 private:
  // Heights, which fall, by width.
  absl::btree_map<double, double> steps_;
  double area_ = 0;
};

// In the first `dimensions` columns, by slicing along the last of them.
double ExactVolume(std::vector<const double*> boxes, size_t dimensions) {
  const size_t last = dimensions - 1;
  std::ranges::sort(boxes, std::greater(), [last](const double* box) { return box[last]; });
  Staircase staircase;
  double section = dimensions == 1 ? 1 : 0;
  double volume = 0;
  for (auto next = boxes.begin(); next != boxes.end();) {
    const double* box = *next++;
    const double depth = box[last] - (next == boxes.end() ? 0 : (*next)[last]);
    if (dimensions == 2) {
      section = std::max(section, box[0]);
    } else if (dimensions == 3) {
      staircase.Add(box[0], box[1]);
      section = staircase.area();
    } else if (dimensions > 3 && depth > 0) {
      section = ExactVolume({boxes.begin(), next}, last);
    }
    volume += section * depth;
  }
  return volume;
}

bool ExactIsCheap(const Matrix& boxes) {
  if (boxes.cols() <= 3) return true;
  double insertions = 1;
  for (size_t k = 1; k + 2 <= boxes.cols(); ++k) {
    insertions *= static_cast<double>(boxes.rows() + k - 1) / static_cast<double>(k);
  }
  return insertions <= kMostExactInsertions;
}

// Coverage sampling: draw a place in a box chosen by volume, and count the random boxes tried until
// one covers it. Unlike sampling of the bounding box, its error does not grow with the dimension.
double EstimateVolume(const Matrix& boxes) {
  std::vector<double> cumulative(boxes.rows());
  double sum = 0;
  double largest = 0;
  for (size_t i = 0; i < boxes.rows(); ++i) {
    const double volume = std::accumulate(boxes[i].begin(), boxes[i].end(), 1.0, std::multiplies());
    largest = std::max(largest, volume);
    cumulative[i] = sum += volume;
  }
  Random random(0);
  std::vector<double> place(boxes.cols());
  int64_t steps = 0;
  int64_t places = 0;
  while (steps < kEstimateSteps) {
    const size_t chosen =
        std::ranges::lower_bound(cumulative, random.Uniform() * sum) - cumulative.begin();
    for (size_t j = 0; j < place.size(); ++j) place[j] = random.Uniform() * boxes[chosen][j];
    ++places;
    do {
      ++steps;
    } while (steps < 2 * kEstimateSteps &&
             !std::ranges::equal(place, boxes[random.Index(boxes.rows())], std::less_equal()));
  }
  const double tries = static_cast<double>(steps) / static_cast<double>(places);
  return std::clamp(sum * tries / static_cast<double>(boxes.rows()), largest, sum);
}

}  // namespace

Hypervolume ComputeHypervolume(const Matrix& points, std::span<const double> reference) {
  Matrix boxes(0, reference.size());
  std::vector<double> longest(reference.size());
  std::vector<double> half_sides(reference.size());
  for (size_t i = 0; i < points.rows(); ++i) {
    if (!std::ranges::equal(points[i], reference, std::less())) continue;
    for (size_t j = 0; j < reference.size(); ++j) {
      half_sides[j] = std::min(reference[j] / 2 - points[i][j] / 2, kHuge);
      longest[j] = std::max(longest[j], half_sides[j]);
    }
    boxes.Append(half_sides);
  }
  if (boxes.empty() || reference.empty()) return {};

  // Scaling by powers of two adds no rounding error.
  int total_exponent = 0;
  for (size_t j = 0; j < reference.size(); ++j) {
    int exponent = 0;
    std::frexp(longest[j], &exponent);
    for (size_t i = 0; i < boxes.rows(); ++i) boxes[i][j] = std::ldexp(boxes[i][j], -exponent);
    total_exponent += exponent + 1;
  }

  const bool exact = ExactIsCheap(boxes);
  std::vector<const double*> rows(boxes.rows());
  for (size_t i = 0; i < rows.size(); ++i) rows[i] = boxes[i].data();
  const double volume = exact ? ExactVolume(std::move(rows), boxes.cols()) : EstimateVolume(boxes);
  return {std::min(std::ldexp(volume, total_exponent), kHuge), !exact};
}

std::vector<double> ChooseReferencePoint(const Matrix& sample) {
  std::vector<double> reference;
  for (const auto& [low, high] : OrdinaryRanges(sample)) {
    double margin = kReferenceMargin * high - kReferenceMargin * low;
    if (high + margin == high) margin = high == 0 ? 1 : kReferenceMargin * std::abs(high);
    reference.push_back(std::min(high + margin, kHuge));
  }
  return reference;
}

}  // namespace oomoga::core
