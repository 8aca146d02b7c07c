#include "core/space/linear_system.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace oomoga::core {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
// Rows of discrete variables are allowed only the error of writing decimals in binary.
constexpr double kDiscreteSlack = 2 * kEpsilon;
constexpr double kContinuousSlack = 1e-10;
// More rounds of projection end nearer to the proposal, and leave less to the simplex method.
constexpr size_t kMostRounds = 30;
constexpr size_t kMostTermVisits = 1'000'000;

long double Magnitude(const LinearSystem::Row& row, std::span<const double> point) {
  long double sum = 0;
  for (const auto& [variable, coefficient] : row.terms) {
    sum += std::abs(static_cast<long double>(coefficient) * point[variable]);
  }
  return sum;
}

// How far the value moves for a unit step in the optimizer's cube.
long double Stretch(const Variable& variable, double value) {
  if (!variable.log_scale) return static_cast<long double>(variable.max) - variable.min;
  return static_cast<long double>(value) * (std::log(variable.max) - std::log(variable.min));
}

}  // namespace

LinearSystem::LinearSystem(std::vector<Axis> axes, const std::vector<LinearConstraint>& constraints)
    : axes_(std::move(axes)) {
  for (const LinearConstraint& constraint : constraints) {
    Row row = {.min = constraint.min, .max = constraint.max, .slack = kDiscreteSlack};
    for (size_t i = 0; i < axes_.size(); ++i) {
      if (constraint.coefficients[i] == 0) continue;
      row.terms.push_back({i, constraint.coefficients[i]});
      if (axes_[i].levels() == 0) row.slack = kContinuousSlack;
    }
    num_terms_ += row.terms.size();
    rows_.push_back(std::move(row));
  }
}

long double LinearSystem::Sum(const Row& row, std::span<const double> point) {
  long double sum = 0;
  for (const auto& [variable, coefficient] : row.terms) {
    sum += static_cast<long double>(coefficient) * point[variable];
  }
  return sum;
}

std::optional<size_t> LinearSystem::FirstBroken(std::span<const double> point) const {
  for (size_t i = 0; i < rows_.size(); ++i) {
    const Row& row = rows_[i];
    const long double sum = Sum(row, point);
    const long double excess = std::max(sum - row.max, row.min - sum);
    if (excess > 0 && excess > row.slack * Magnitude(row, point)) return i;
  }
  return std::nullopt;
}

void LinearSystem::Approach(std::span<double> point) const { Project(point, true); }

void LinearSystem::Polish(std::span<double> point) const { Project(point, false); }

void LinearSystem::Project(std::span<double> point, bool move_discrete) const {
  std::vector<long double> weights(axes_.size());
  for (size_t i = 0; i < axes_.size(); ++i) {
    if (axes_[i].levels() > 0 && !move_discrete) continue;
    const long double stretch = Stretch(axes_[i].variable(), point[i]);
    weights[i] = stretch * stretch;
  }
  const size_t rounds = std::clamp<size_t>(kMostTermVisits / (num_terms_ + 1), 2, kMostRounds);
  for (size_t round = 0; round < rounds; ++round) {
    bool moved = false;
    for (const Row& row : rows_) moved |= ProjectOnto(row, weights, point);
    if (!moved) return;
  }
}

bool LinearSystem::ProjectOnto(const Row& row, std::span<const long double> weights,
                               std::span<double> point) const {
  const long double sum = Sum(row, point);
  if (sum >= row.min && sum <= row.max) return false;
  const long double margin =
      std::min(4 * kEpsilon * static_cast<double>(row.terms.size()) * Magnitude(row, point),
               (static_cast<long double>(row.max) - row.min) / 2);
  const long double change = sum > row.max ? row.max - margin - sum : row.min + margin - sum;

  long double norm = 0;
  for (const auto& [i, coefficient] : row.terms) {
    const Variable& variable = axes_[i].variable();
    const bool has_room =
        change * coefficient > 0 ? point[i] < variable.max : point[i] > variable.min;
    if (has_room) norm += weights[i] * coefficient * coefficient;
  }
  if (norm == 0) return false;

  bool moved = false;
  for (const auto& [i, coefficient] : row.terms) {
    const Variable& variable = axes_[i].variable();
    const auto value = static_cast<double>(std::clamp<long double>(
        point[i] + change * (weights[i] * coefficient / norm), variable.min, variable.max));
    moved |= value != point[i];
    point[i] = value;
  }
  return moved;
}

}  // namespace oomoga::core
