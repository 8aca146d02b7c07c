#include "core/front/subset_clusters.h"

#include <algorithm>
#include <limits>

#include "core/simd/kernels.h"

namespace oomoga::core {
namespace {

constexpr size_t kRounds = 30;
// Each centre moves past its cluster's mean by this factor, which evens the spacing out sooner.
constexpr double kOvershoot = 1.8;

// Which centre is nearest to each point.
class Assignment {
 public:
  explicit Assignment(const Matrix& points)
      : size_(points.rows()),
        columns_(size_, points.cols()),
        center_(points.cols()),
        distances_(columns_.stride()),
        owners_(columns_.stride()) {
    for (size_t row = 0; row < size_; ++row) columns_.Set(row, points[row]);
    Clear();
  }

  void Clear() { std::ranges::fill(distances_, std::numeric_limits<float>::infinity()); }

  void Add(size_t label, std::span<const double> center) {
    std::ranges::copy(center, center_.begin());
    simd::ClaimNearer(columns_, size_, center_.data(), static_cast<float>(label), distances_.data(),
                      owners_.data());
  }

  void Reset(const Matrix& centers) {
    Clear();
    for (size_t label = 0; label < centers.rows(); ++label) Add(label, centers[label]);
  }

  size_t owner(size_t row) const { return static_cast<size_t>(owners_[row]); }
  float distance(size_t row) const { return distances_[row]; }
  size_t Farthest() const {
    return std::max_element(distances_.begin(), distances_.begin() + size_) - distances_.begin();
  }

 private:
  size_t size_;
  PointColumns columns_;
  std::vector<float> center_;
  std::vector<float> distances_;
  std::vector<float> owners_;
};

std::vector<size_t> BestInEachObjective(const Matrix& points) {
  std::vector<size_t> rows;
  for (size_t k = 0; k < points.cols(); ++k) {
    size_t best = 0;
    for (size_t row = 1; row < points.rows(); ++row) {
      if (points[row][k] < points[best][k]) best = row;
    }
    if (std::ranges::find(rows, best) == rows.end()) rows.push_back(best);
  }
  return rows;
}

void MoveToMeans(const Matrix& points, const Assignment& assignment, size_t pinned, double step,
                 Matrix& centers) {
  Matrix sums(centers.rows(), centers.cols());
  std::vector<size_t> sizes(centers.rows());
  for (size_t row = 0; row < points.rows(); ++row) {
    const size_t owner = assignment.owner(row);
    ++sizes[owner];
    for (size_t k = 0; k < points.cols(); ++k) sums[owner][k] += points[row][k];
  }
  for (size_t label = pinned; label < centers.rows(); ++label) {
    if (sizes[label] == 0) continue;
    for (size_t k = 0; k < points.cols(); ++k) {
      centers[label][k] += step * (sums[label][k] / sizes[label] - centers[label][k]);
    }
  }
}

}  // namespace

std::vector<size_t> ClusterCenters(const Matrix& points, size_t count) {
  std::vector<size_t> rows = BestInEachObjective(points);
  const size_t pinned = count >= points.cols() ? rows.size() : 0;
  rows.resize(std::min(rows.size(), count));
  Assignment assignment(points);
  assignment.Reset(points.Select(rows));
  while (rows.size() < count) {
    const size_t farthest = assignment.Farthest();
    if (assignment.distance(farthest) == 0) return rows;
    assignment.Add(rows.size(), points[farthest]);
    rows.push_back(farthest);
  }

  Matrix centers = points.Select(rows);
  for (size_t round = 1; round <= kRounds; ++round) {
    MoveToMeans(points, assignment, pinned, round + 3 < kRounds ? kOvershoot : 1, centers);
    assignment.Reset(centers);
  }

  // Each centre gives way to the nearest point of its cluster. An emptied cluster's place goes to
  // the point that is then served worst.
  std::vector<size_t> nearest(count, points.rows());
  for (size_t row = 0; row < points.rows(); ++row) {
    size_t& best = nearest[assignment.owner(row)];
    if (best == points.rows() || assignment.distance(row) < assignment.distance(best)) best = row;
  }
  std::erase(nearest, points.rows());
  assignment.Reset(points.Select(nearest));
  while (nearest.size() < count && assignment.distance(assignment.Farthest()) > 0) {
    nearest.push_back(assignment.Farthest());
    assignment.Add(0, points[nearest.back()]);
  }
  return nearest;
}

}  // namespace oomoga::core
