#include "core/problems/problem.h"

#include <array>

#include "absl/status/status.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/problems/families.h"

namespace oomoga::core {
namespace {

constexpr size_t kMostVariables = 2000;
constexpr size_t kMostObjectives = 20;

struct Family {
  const char* name;
  std::unique_ptr<Problem> (*make)(ProblemShape);
  bool scalable_objectives;
  // The variables that set the position along the front.
  size_t (*position_variables)(size_t objectives) = [](size_t objectives) {
    return objectives - 1;
  };
};

constexpr Family kUf = {"UF", MakeUf, false};
constexpr Family kZdt = {"ZDT", MakeZdt, false};
constexpr Family kDtlz = {"DTLZ", MakeDtlz, true};
constexpr Family kWfg = {"WFG", MakeWfg, true, WfgPositionVariables};

struct Entry {
  const Family* family;
  int number;
  size_t objectives;
  // The usual and the least number of variables that set the distance from the front.
  size_t distance_variables;
  size_t least_distance_variables;
  const char* description;

  std::string name() const { return absl::StrCat(family->name, number); }
  size_t Variables(size_t num_objectives, size_t distance) const {
    return family->position_variables(num_objectives) + distance;
  }
};

constexpr auto kEntries = std::to_array<Entry>({
    {&kUf, 1, 2, 29, 2, "Convex front, sinusoidal Pareto set"},
    {&kUf, 2, 2, 29, 2, "Convex front, spiral Pareto set"},
    {&kUf, 3, 2, 29, 2, "Convex front, many local fronts"},
    {&kUf, 4, 2, 29, 2, "Concave front, deceptive far from it"},
    {&kUf, 5, 2, 29, 2, "Front of 21 points, many local fronts"},
    {&kUf, 6, 2, 29, 2, "Front of a point and two segments, many local fronts"},
    {&kUf, 7, 2, 29, 2, "Linear front, unevenly sampled"},
    {&kUf, 8, 3, 28, 3, "Spherical front"},
    {&kUf, 9, 3, 28, 3, "Planar front in two parts"},
    {&kUf, 10, 3, 28, 3, "Spherical front, many local fronts"},
    {&kZdt, 1, 2, 29, 1, "Convex front"},
    {&kZdt, 2, 2, 29, 1, "Concave front"},
    {&kZdt, 3, 2, 29, 1, "Front in five parts"},
    {&kZdt, 4, 2, 9, 1, "Convex front, many local fronts"},
    {&kZdt, 6, 2, 9, 1, "Concave front, unevenly sampled"},
    {&kDtlz, 1, 3, 5, 1, "Planar front, many local fronts"},
    {&kDtlz, 2, 3, 10, 1, "Spherical front"},
    {&kDtlz, 3, 3, 10, 1, "Spherical front, many local fronts"},
    {&kDtlz, 4, 3, 10, 1, "Spherical front, unevenly sampled"},
    {&kDtlz, 5, 3, 10, 1, "Front that is a curve"},
    {&kDtlz, 6, 3, 10, 1, "Front that is a curve, hard to reach"},
    {&kDtlz, 7, 3, 20, 1, "Front in many parts"},
    {&kWfg, 1, 3, 20, 1, "Mixed front, flat regions and strong bias"},
    {&kWfg, 2, 3, 20, 2, "Disconnected front, variables coupled in pairs"},
    {&kWfg, 3, 3, 20, 2, "Linear front, variables coupled in pairs"},
    {&kWfg, 4, 3, 20, 1, "Concave front, many local fronts"},
    {&kWfg, 5, 3, 20, 1, "Concave front, deceptive"},
    {&kWfg, 6, 3, 20, 1, "Concave front, not separable"},
    {&kWfg, 7, 3, 20, 1, "Concave front, position biased by distance"},
    {&kWfg, 8, 3, 20, 1, "Concave front, distance biased by position"},
    {&kWfg, 9, 3, 20, 1, "Concave front, deceptive and not separable"},
});

absl::Status Invalid(const char* argument, size_t value, const std::string& name, const char* rule,
                     size_t limit) {
  return absl::InvalidArgumentError(
      absl::StrFormat("%s = %d: %s %s %d", argument, value, name, rule, limit));
}

absl::StatusOr<std::unique_ptr<Problem>> Make(const Entry& entry, size_t variables,
                                              size_t objectives) {
  const std::string name = entry.name();
  if (objectives == 0) objectives = entry.objectives;
  if (!entry.family->scalable_objectives && objectives != entry.objectives) {
    return Invalid("objectives", objectives, name, "has exactly", entry.objectives);
  }
  if (objectives < 2) return Invalid("objectives", objectives, name, "needs at least", 2);
  if (objectives > kMostObjectives) {
    return Invalid("objectives", objectives, name, "takes at most", kMostObjectives);
  }
  if (variables == 0) variables = entry.Variables(objectives, entry.distance_variables);
  const size_t least = entry.Variables(objectives, entry.least_distance_variables);
  if (variables < least) return Invalid("variables", variables, name, "needs at least", least);
  if (variables > kMostVariables) {
    return Invalid("variables", variables, name, "takes at most", kMostVariables);
  }
  // These two take their distance variables in pairs, and the position variables are even too.
  if (entry.family == &kWfg && entry.least_distance_variables == 2 && variables % 2 != 0) {
    return Invalid("variables", variables, name, "needs a multiple of", 2);
  }
  return entry.family->make({name, entry.number, variables, objectives});
}

}  // namespace

std::vector<ProblemInfo> ListProblems() {
  std::vector<ProblemInfo> problems;
  problems.reserve(kEntries.size());
  for (const Entry& entry : kEntries) {
    problems.push_back({entry.name(), entry.description,
                        entry.Variables(entry.objectives, entry.distance_variables),
                        entry.objectives, entry.family->scalable_objectives});
  }
  return problems;
}

absl::StatusOr<std::unique_ptr<Problem>> MakeProblem(std::string_view name, size_t variables,
                                                     size_t objectives) {
  const std::string wanted(name);
  std::vector<std::string> names;
  for (const Entry& entry : kEntries) {
    names.push_back(entry.name());
    if (absl::EqualsIgnoreCase(names.back(), wanted)) return Make(entry, variables, objectives);
  }
  return absl::InvalidArgumentError(
      absl::StrCat("name = \"", wanted, "\": must be one of ", absl::StrJoin(names, ", ")));
}

}  // namespace oomoga::core
