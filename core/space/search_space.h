#ifndef OOMOGA_CORE_SPACE_SEARCH_SPACE_H_
#define OOMOGA_CORE_SPACE_SEARCH_SPACE_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace oomoga::core {

// The caller has checked each variable: finite bounds in order, a positive step, min > 0 on a log
// scale. An integer is a variable with whole bounds and a whole step.
struct Variable {
  double min = 0;
  double max = 1;
  // 0: continuous.
  double step = 0;
  bool log_scale = false;
  // The values 0 to max, in steps of 1, are labels without an order.
  bool categorical = false;
  // If not empty, the only values, ascending from min to max.
  std::vector<double> values = {};
};

// min <= coefficients . point <= max, with one coefficient for each variable.
struct LinearConstraint {
  std::vector<double> coefficients;
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
};

// Why a point is not in a space.
struct Misfit {
  // Unset when a linear constraint is at fault.
  std::optional<size_t> variable;
  // Such as "must be at most 5".
  std::string rule;
};

// Maps between the user's points and the unit cube in which optimizers work. Immutable.
class SearchSpace {
 public:
  // InvalidArgument if no point meets the linear constraints.
  static absl::StatusOr<SearchSpace> Create(std::vector<Variable> variables,
                                            std::vector<LinearConstraint> constraints = {});

  size_t size() const { return variables_.size(); }
  const Variable& variable(size_t index) const { return variables_[index]; }

  // Moves an outside point's values, where they miss the grid only by rounding, onto it.
  std::optional<Misfit> Admit(std::span<double> point) const;

 private:
  std::vector<Variable> variables_;
  std::vector<LinearConstraint> constraints_;
};

}  // namespace oomoga::core

#endif  // OOMOGA_CORE_SPACE_SEARCH_SPACE_H_
