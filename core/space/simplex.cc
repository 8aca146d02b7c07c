#include "core/space/simplex.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace oomoga::core {
namespace {

constexpr double kTolerance = 1e-11;
constexpr double kSmallestPivot = 1e-11;
// After this many pivots without a gain, Bland's rule takes over: it is slow but cannot cycle.
constexpr int kMostStalls = 50;

long double PowerOfTwoNear(long double size) {
  return size > 0 ? std::ldexp(1.0L, std::ilogb(size)) : 1;
}

double Narrow(long double value) {
  constexpr long double kHuge = std::numeric_limits<double>::max();
  return static_cast<double>(std::clamp(value, -kHuge, kHuge));
}

}  // namespace

double Simplex::Quantity::Shortfall() const {
  if (value < min - tolerance) return min - value;
  return value > max + tolerance ? max - value : 0;
}

Simplex::Simplex(const LinearSystem& system, std::span<const double> start)
    : system_(system),
      tableau_(system.rows().size(), start.size()),
      basic_(system.rows().size()),
      free_(start.size()),
      columns_(start.size()) {
  for (size_t i = 0; i < start.size(); ++i) {
    const Variable& variable = system.axes()[i].variable();
    const long double width = static_cast<long double>(variable.max) - variable.min;
    const long double scale = PowerOfTwoNear(width > 0 ? width : std::abs(variable.max));
    const double value = Narrow(start[i] / scale);
    scales_.push_back(scale);
    quantities_.push_back({value, Narrow(variable.min / scale), Narrow(variable.max / scale),
                           kTolerance * (1 + std::abs(value) / 100)});
  }
  for (const LinearSystem::Row& row : system.rows()) {
    long double largest = 0;
    long double tolerance = 0;
    for (const auto& [i, coefficient] : row.terms) {
      largest = std::max(largest, std::abs(coefficient * scales_[i]));
      tolerance =
          std::max(tolerance, std::abs(coefficient * scales_[i]) * quantities_[i].tolerance);
    }
    const long double scale = PowerOfTwoNear(largest);
    scales_.push_back(scale);
    quantities_.push_back(
        {0, Narrow(row.min / scale), Narrow(row.max / scale), Narrow(tolerance / scale)});
  }
  ResetTableau();
}

void Simplex::ResetTableau() {
  const size_t size = free_.size();
  for (size_t i = 0; i < size; ++i) {
    free_[i] = i;
    columns_[i] = i;
    Quantity& quantity = quantities_[i];
    quantity.value = std::clamp(quantity.value, quantity.min, quantity.max);
  }
  std::ranges::fill(tableau_.values(), 0.0);
  for (size_t r = 0; r < basic_.size(); ++r) {
    basic_[r] = size + r;
    double sum = 0;
    for (const auto& [i, coefficient] : system_.rows()[r].terms) {
      tableau_[r][i] = Narrow(coefficient * scales_[i] / scales_[size + r]);
      sum += tableau_[r][i] * quantities_[i].value;
    }
    quantities_[size + r].value = sum;
  }
  moves_since_reset_ = 0;
  work_ += static_cast<int64_t>(size + tableau_.values().size());
}

double Simplex::Value(size_t variable) const {
  const Variable& bounds = system_.axes()[variable].variable();
  return std::clamp(Narrow(quantities_[variable].value * scales_[variable]), bounds.min,
                    bounds.max);
}

void Simplex::SetBounds(size_t variable, double min, double max) {
  Quantity& quantity = quantities_[variable];
  quantity.min = Narrow(min / scales_[variable]);
  quantity.max = Narrow(max / scales_[variable]);
  if (const std::optional<size_t> column = columns_[variable]) {
    Move(*column, std::clamp(quantity.value, quantity.min, quantity.max) - quantity.value);
  }
}

bool Simplex::Solve(int64_t work_limit) {
  // Rounding errors grow with each move.
  if (moves_since_reset_ > 200 + 4 * quantities_.size()) ResetTableau();
  work_ += static_cast<int64_t>(basic_.size()) + 50;
  for (size_t row = 0; row < basic_.size(); ++row) {
    if (!Mend(row, work_limit)) return false;
  }
  return work_ <= work_limit;
}

// Brings one basic quantity within its bounds, and takes none outside that was within.
bool Simplex::Mend(size_t row, int64_t work_limit) {
  int stalls = 0;
  while (const double shortfall = quantities_[basic_[row]].Shortfall()) {
    const bool bland = stalls > kMostStalls;
    const std::optional<size_t> column = ChooseColumn(row, shortfall, bland);
    work_ += static_cast<int64_t>(2 * quantities_.size());
    if (!column || work_ > work_limit) return false;

    const Quantity& entering = quantities_[free_[*column]];
    const double wanted = shortfall / tableau_[row][*column];
    const double sign = wanted > 0 ? 1 : -1;
    double length = std::min(
        std::abs(wanted), sign > 0 ? entering.max - entering.value : entering.value - entering.min);
    std::optional<size_t> blocker;
    for (size_t r = 0; r < basic_.size(); ++r) {
      const Quantity& other = quantities_[basic_[r]];
      const double rate = sign * tableau_[r][*column];
      if (std::abs(rate) < kSmallestPivot || other.Shortfall() != 0) continue;
      const double room = std::max(0.0, ((rate > 0 ? other.max : other.min) - other.value) / rate);
      if (room < length || (room == length && blocker &&
                            (bland ? basic_[r] < basic_[*blocker]
                                   : std::abs(rate) > std::abs(tableau_[*blocker][*column])))) {
        length = room;
        blocker = r;
      }
    }
    Move(*column, sign * length);
    if (blocker) Pivot(*blocker, *column);
    stalls = length > kTolerance ? 0 : stalls + 1;
  }
  return true;
}

std::optional<size_t> Simplex::ChooseColumn(size_t row, double shortfall, bool lowest_index) const {
  std::optional<size_t> best;
  const std::span<const double> rates = tableau_[row];
  for (size_t c = 0; c < free_.size(); ++c) {
    if (std::abs(rates[c]) < kSmallestPivot) continue;
    const Quantity& quantity = quantities_[free_[c]];
    const double room =
        rates[c] * shortfall > 0 ? quantity.max - quantity.value : quantity.value - quantity.min;
    if (room <= quantity.tolerance / 1000) continue;
    if (!best ||
        (lowest_index ? free_[c] < free_[*best] : std::abs(rates[c]) > std::abs(rates[*best]))) {
      best = c;
    }
  }
  return best;
}

void Simplex::Move(size_t column, double change) {
  if (change == 0) return;
  quantities_[free_[column]].value += change;
  for (size_t r = 0; r < basic_.size(); ++r) {
    quantities_[basic_[r]].value += change * tableau_[r][column];
  }
  ++moves_since_reset_;
}

void Simplex::Pivot(size_t row, size_t column) {
  const std::span<double> source = tableau_[row];
  const double pivot = source[column];
  source[column] = -1;
  for (double& entry : source) entry /= -pivot;
  for (size_t r = 0; r < basic_.size(); ++r) {
    const std::span<double> target = tableau_[r];
    if (r == row || target[column] == 0) continue;
    const double factor = std::exchange(target[column], 0);
    for (size_t c = 0; c < target.size(); ++c) target[c] += factor * source[c];
    work_ += static_cast<int64_t>(target.size());
  }
  if (free_[column] < columns_.size()) columns_[free_[column]] = std::nullopt;
  if (basic_[row] < columns_.size()) columns_[basic_[row]] = column;
  std::swap(basic_[row], free_[column]);
  ++moves_since_reset_;
}

}  // namespace oomoga::core
