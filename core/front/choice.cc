#include "core/front/choice.h"

#include <algorithm>
#include <numeric>

#include "core/selection/optimum_order.h"
#include "core/util/ordinary_range.h"

namespace oomoga::core {
namespace {

// A penalty value counts as this many ordinary ranges.
constexpr double kPenalty = 1e6;
// The weight of a second criterion that only breaks ties.
constexpr double kTieBreak = 1e-6;
// A smaller bulge is taken for the scatter of an unconverged front, as near a concave one's ends.
constexpr double kLeastBulge = 0.05;

}  // namespace

// The knee lies furthest in front of the plane through the extremes, where the scaled objectives
// sum to 1. On a front that bulges nowhere, the most even point stands in for it.
std::vector<double> KneeScores(const Matrix& front) {
  const Matrix scaled = ScaleToOrdinaryRanges(front, kPenalty);
  std::vector<double> scores(front.rows());
  for (size_t i = 0; i < front.rows(); ++i) {
    const double bulge = 1 - std::accumulate(scaled[i].begin(), scaled[i].end(), 0.0);
    const double worst = std::ranges::max(scaled[i]);
    scores[i] = bulge > kLeastBulge ? bulge + kTieBreak * (1 - worst) : -worst + kTieBreak * bulge;
  }
  return scores;
}

// The largest weighted shortfall. A weighted sum could not choose a point where the front is
// concave.
std::vector<double> WeightedScores(const Matrix& front, std::span<const double> weights) {
  const Matrix scaled = ScaleToOrdinaryRanges(front, kPenalty);
  const double heaviest = std::ranges::max(weights);
  std::vector<double> scores(front.rows());
  for (size_t i = 0; i < front.rows(); ++i) {
    double largest = 0;
    double sum = 0;
    for (size_t j = 0; j < front.cols(); ++j) {
      const double shortfall = weights[j] / heaviest * scaled[i][j];
      largest = std::max(largest, shortfall);
      sum += shortfall;
    }
    scores[i] = 1 - largest - kTieBreak * sum;
  }
  return scores;
}

std::vector<double> OptimumOrderScores(const Matrix& front) { return TotalOptimalNumbers(front); }

}  // namespace oomoga::core
