#include "core/space/search_space.h"

#include <utility>

namespace oomoga::core {

absl::StatusOr<SearchSpace> SearchSpace::Create(std::vector<Variable> variables,
                                                std::vector<LinearConstraint> constraints) {
  SearchSpace space;
  for (Variable& variable : variables) space.axes_.emplace_back(std::move(variable));
  if (!constraints.empty()) return absl::UnimplementedError("linear constraints");
  return space;
}

void SearchSpace::Repair(std::span<double>) const {}

void SearchSpace::Snap(std::span<double> unit_point) const {
  Decode(unit_point, unit_point);
  Repair(unit_point);
  Encode(unit_point, unit_point);
}

std::optional<Misfit> SearchSpace::Admit(std::span<double> point) const {
  for (size_t i = 0; i < axes_.size(); ++i) {
    if (auto rule = axes_[i].Admit(point[i])) return Misfit{i, *std::move(rule)};
  }
  return std::nullopt;
}

}  // namespace oomoga::core
