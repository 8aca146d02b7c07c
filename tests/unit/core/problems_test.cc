#include <algorithm>
#include <string>

#include "core/front/igd.h"
#include "core/problems/problem.h"
#include "core/util/random.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "pagmo/problems/cec2009.hpp"

namespace oomoga::core {
namespace {

using ::testing::StartsWith;

// On random points, a few of them with variables on their bounds.
template <typename Peer>
void ExpectSame(const Problem& problem, const Peer& peer) {
  SCOPED_TRACE(problem.name());
  const std::vector<Variable> variables = problem.variables();
  const auto [lower, upper] = peer.get_bounds();
  ASSERT_EQ(variables.size(), lower.size());
  Random random(variables.size());
  Matrix points(51, variables.size());
  for (size_t i = 0; i < variables.size(); ++i) {
    EXPECT_EQ(variables[i].min, lower[i]);
    EXPECT_EQ(variables[i].max, upper[i]);
    for (size_t row = 0; row < points.rows(); ++row) {
      const double share = row < 5 ? random.Index(2) : random.Uniform();
      points[row][i] = lower[i] + share * (upper[i] - lower[i]);
    }
  }
  Matrix objectives(points.rows(), problem.num_objectives());
  problem.Evaluate(points, objectives);
  for (size_t row = 0; row < points.rows(); ++row) {
    const std::vector<double> expected = peer.fitness({points[row].begin(), points[row].end()});
    ASSERT_EQ(expected.size(), objectives.cols());
    for (size_t k = 0; k < expected.size(); ++k) {
      // Relative only for the values in the hundreds that ZDT4 and DTLZ reach.
      ASSERT_NEAR(objectives[row][k], expected[k], 1e-12 * std::max(1.0, expected[k] / 50)) << row;
    }
  }
}

TEST(ProblemsTest, UfEqualsPagmo) {
  for (unsigned number = 1; number <= 10; ++number) {
    for (const unsigned n : {number < 8 ? 3 : 5, 10, 30, 101}) {
      ExpectSame(**MakeProblem("uf" + std::to_string(number), n), pagmo::cec2009(number, false, n));
    }
  }
}

TEST(ProblemsTest, NoPointPassesTheReferenceFront) {
  for (const ProblemInfo& info : ListProblems()) {
    const auto problem = *MakeProblem(info.name);
    ASSERT_EQ(problem->variables().size(), info.variables);
    const Matrix front = problem->ReferenceFront();
    ASSERT_EQ(front.cols(), info.objectives);
    Random random(1);
    Matrix points(20, info.variables);
    for (size_t i = 0; const Variable& variable : problem->variables()) {
      for (size_t row = 0; row < 20; ++row)
        points[row][i] = random.Uniform(variable.min, variable.max);
      ++i;
    }
    Matrix objectives(20, info.objectives);
    problem->Evaluate(points, objectives);
    EXPECT_LT(IgdPlus(front, objectives), 0.01) << info.name;
  }
}

TEST(ProblemsTest, NamesTheArgumentAtFault) {
  const auto message = [](auto... arguments) {
    return std::string(MakeProblem(arguments...).status().message());
  };
  EXPECT_EQ(message("UF1", 2), "variables = 2: UF1 needs at least 3");
  EXPECT_EQ(message("UF8", 4), "variables = 4: UF8 needs at least 5");
  EXPECT_EQ(message("UF1", 2001), "variables = 2001: UF1 takes at most 2000");
  EXPECT_EQ(message("UF1", 0, 3), "objectives = 3: UF1 has exactly 2");
  EXPECT_THAT(message("UF11"), StartsWith("name = \"UF11\": must be one of UF1, UF2"));
}

}  // namespace
}  // namespace oomoga::core
