#include "core/selection/selection.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/selection/metrics.h"
#include "core/selection/optimum_order.h"
#include "core/util/ordinary_range.h"

namespace oomoga::core {
namespace {

// A penalty value counts as lying this many ordinary ranges above the best value.
constexpr double kPenaltyDistance = 2;

}  // namespace

std::vector<size_t> Trim(std::span<const double> diversity, double share, size_t least) {
  const size_t size = diversity.size();
  const auto wanted = static_cast<size_t>(std::round(share * static_cast<double>(size)));
  const auto cut = static_cast<ptrdiff_t>(std::min(wanted, (size - std::min(size, least)) / 2));
  std::vector<size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t i) { return diversity[i]; });
  std::vector<size_t> kept(order.begin() + cut, order.end() - cut);
  std::ranges::sort(kept);
  return kept;
}

std::vector<size_t> SelectSurvivors(const Matrix& objectives, size_t count, Beta beta,
                                    double trim) {
  const std::vector<size_t> elitism = ElitismMetric(objectives);
  const std::vector<double> diversity =
      GlobalDiversityMetric(ScaleToOrdinaryRanges(objectives, kPenaltyDistance), beta);
  const std::vector<size_t> kept = Trim(diversity, trim, count);

  Matrix criteria(kept.size(), 2);
  for (size_t i = 0; i < kept.size(); ++i) {
    criteria[i][0] = static_cast<double>(elitism[kept[i]]);
    criteria[i][1] = diversity[kept[i]];
  }
  std::vector<size_t> survivors = OptimumOrder(TotalOptimalNumbers(criteria));
  survivors.resize(std::min(count, survivors.size()));
  for (size_t& survivor : survivors) survivor = kept[survivor];
  return survivors;
}

}  // namespace oomoga::core
