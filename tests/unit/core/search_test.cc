#include "core/search.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <span>
#include <vector>

#include "tests/unit/core/search_testing.h"

namespace oomoga::core {
namespace {

const Variable kDigit = {.max = 9, .step = 1};

size_t CountDistinct(const std::vector<Trial>& trials) {
  std::set<Point> points;
  for (const Trial& trial : trials) points.insert(trial.point);
  return points.size();
}

class SearchTest : public testing::TestWithParam<NamedOptions> {
 protected:
  // Enough for each optimizer to settle on three variables.
  size_t Budget() const { return GetParam().options.surrogate == SurrogateMode::kOn ? 80 : 1500; }

  // Also checks that every point is new and in the space.
  std::vector<Trial> Run(const Task& task, const Simulator& simulator, size_t workers = 4) const {
    Search search(task, GetParam().options);
    std::vector<Trial> trials = Drive(search, simulator, task.budget, workers);
    EXPECT_EQ(CountDistinct(trials), trials.size());
    for (const Trial& trial : trials) {
      Point admitted = trial.point;
      EXPECT_FALSE(task.space.Admit(admitted)) << testing::PrintToString(trial.point);
      EXPECT_EQ(admitted, trial.point);
      EXPECT_TRUE(search.Contains(trial.point));
    }
    return trials;
  }

  Task Cube(size_t objectives = 2, size_t constraints = 0) const {
    return MakeTask(std::vector<Variable>(3), Budget(), {}, objectives, constraints);
  }
};

INSTANTIATE_TEST_SUITE_P(Optimizers, SearchTest, testing::ValuesIn(EveryOptimizer()),
                         [](const auto& info) { return info.param.name; });

TEST_P(SearchTest, FindsTheFrontWhateverTheObjectivesScales) {
  for (const double scale : {1.0, 1e9}) {
    const auto scaled = [scale](const Point& point) {
      const Point f = TwoSpheres(point).objectives;
      return Result{{f[0] / scale, f[1] * scale, f[0] + f[1]}};
    };
    EXPECT_GT(TwoSpheresQuality(Run(Cube(3), scaled)), 0.9) << scale;
  }
}

TEST_P(SearchTest, PenaltyValuesDoNoHarm) {
  for (const double penalty : {1e6, 1.7e308}) {
    const auto penalized = [penalty](const Point& point) {
      return point[1] > 0.6 ? Result{{penalty, penalty}} : TwoSpheres(point);
    };
    EXPECT_GT(TwoSpheresQuality(Run(Cube(), penalized)), 0.9) << penalty;
  }
}

TEST_P(SearchTest, MovesAwayFromTheHalfThatFails) {
  // The objectives lead into that half.
  const std::vector<Trial> trials =
      Run(Cube(), [](const Point& point) { return point[1] < 0.5 ? Result{} : TwoSpheres(point); });
  const std::span<const Trial> late = std::span(trials).last(trials.size() / 2);
  EXPECT_LT(std::ranges::count_if(late, [](const Trial& t) { return t.point[1] < 0.5; }),
            0.35 * static_cast<double>(late.size()));
  EXPECT_GT(TwoSpheresQuality(trials), 0.6);
}

TEST_P(SearchTest, GoesOnWhenEveryEvaluationFails) {
  EXPECT_EQ(Run(Cube(), [](const Point&) { return Result{}; }).size(), Budget());
}

TEST_P(SearchTest, ReducesViolationWhereNothingIsFeasible) {
  const std::vector<Trial> trials = Run(Cube(2, 2), [](const Point& point) {
    return Result{{point[1], point[2]}, {1 + TwoSpheres(point).objectives[1], -1}};
  });
  double least = 9;
  for (const Trial& trial : trials) least = std::min(least, trial.result.constraints[0]);
  EXPECT_LT(least, 1.002);
}

TEST_P(SearchTest, FindsTheFrontOnAConstraintsBoundary) {
  std::vector<Trial> trials = Run(Cube(2, 1), [](const Point& point) {
    return Result{TwoSpheres(point).objectives, {1e6 * (0.4 - point[2])}};
  });
  std::erase_if(trials, [](const Trial& trial) { return trial.result.constraints[0] > 0; });
  EXPECT_GT(TwoSpheresQuality(trials), 0.85);
}

TEST_P(SearchTest, RunsWithConstantObjectivesOrASingleOne) {
  EXPECT_EQ(Run(Cube(), [](const Point&) { return Result{{0, 7}}; }).size(), Budget());
  for (const size_t objectives : {1, 2}) {
    const std::vector<Trial> trials = Run(Cube(objectives), [objectives](const Point& point) {
      Result result = {{TwoSpheres(point).objectives[0]}};
      result.objectives.resize(objectives, 3);
      return result;
    });
    double best = 9;
    for (const Trial& trial : trials) best = std::min(best, trial.result.objectives[0]);
    EXPECT_LT(best, 0.005) << objectives;
  }
}

TEST_P(SearchTest, KeepsEveryKindOfVariableOnItsGrid) {
  const Task task = MakeTask({{.min = 0.7, .max = 0.7},
                              {.min = 0.1, .max = 2, .step = 0.1},
                              {.min = 1e-3, .max = 10, .log_scale = true},
                              {.min = -1e308, .max = 1e308},
                              {.min = 1, .max = 4096, .step = 1, .log_scale = true},
                              {.max = 4, .step = 1, .categorical = true},
                              {.min = 1, .max = 47, .values = {1, 2.2, 4.7, 47}}},
                             Budget(), {{.coefficients = {0, 1, 1, 0, 0, 0, 1}, .max = 6}});
  const std::vector<Trial> trials = Run(task, [](const Point& p) {
    const double cost = p[5] == 3 ? 0 : 2;
    return Result{{p[1] + cost, cost + std::abs(p[3] / 1e308) - p[1]}};
  });
  size_t best_label = 0;
  for (const Trial& trial : trials) {
    EXPECT_EQ(trial.point[0], 0.7);
    EXPECT_EQ(trial.point[1], std::round(trial.point[1] * 10) / 10);
    best_label += trial.point[5] == 3;
  }
  EXPECT_GT(best_label, trials.size() / 3);
}

TEST_P(SearchTest, RepeatsNoPointOfThreeDigits) {
  EXPECT_EQ(Run(MakeTask({kDigit, kDigit, kDigit}, 300), TwoSpheres, 8).size(), 300);
}

TEST_P(SearchTest, UsesUpAFiniteSpaceExactly) {
  EXPECT_EQ(Run(MakeTask({kDigit, kDigit}, 500), TwoSpheres, 8).size(), 100);
  EXPECT_EQ(Run(MakeTask({{.min = 2, .max = 2}}, 500), TwoSpheres).size(), 1);
  EXPECT_EQ(Run(MakeTask({{.min = 1, .max = std::nextafter(1.0, 2.0)}}, 9), TwoSpheres).size(), 2);
  EXPECT_EQ(Run(MakeTask({{.min = 1, .max = 1 + 0x1p-50, .step = 1e-30}}, 9), TwoSpheres).size(),
            5);
  // Ways to write 4 as four digits, then as two and a real number that they determine.
  EXPECT_EQ(Run(MakeTask(std::vector(4, kDigit), 500, {{{1, 1, 1, 1}, 4, 4}}), TwoSpheres).size(),
            35);
  EXPECT_EQ(
      Run(MakeTask({kDigit, kDigit, {.max = 50}}, 500, {{{1, 1, 0.3}, 4, 4}}), TwoSpheres).size(),
      15);
}

TEST_P(SearchTest, NeverWaitsForResults) {
  EXPECT_EQ(Run(MakeTask(std::vector<Variable>(3), 400), TwoSpheres, 400).size(), 400);
}

TEST_P(SearchTest, ImportedRowsGuideTheSearchAndAreNotRepeated) {
  Search search(MakeTask(std::vector<Variable>(8, {.step = 0.01}), 40), GetParam().options);
  Random random(1);
  std::set<Point> imported;
  for (int64_t id = 1; id <= 50; ++id) {
    Point point(8);
    for (double& value : point) value = std::round(30 + 3 * random.Normal()) / 100;
    point[0] = static_cast<double>(24 + id) / 100;
    search.Reserve(point);
    search.Tell(id, point, {TwoSpheres(point).objectives});
    imported.insert(point);
  }
  const std::vector<Trial> trials = Drive(search, TwoSpheres, 40, 4, 51);
  size_t near = 0;
  for (const Trial& trial : trials) {
    EXPECT_FALSE(imported.contains(trial.point));
    near += std::ranges::min(trial.result.objectives) < 0.2;
  }
  // One random point in 70 is so near.
  EXPECT_GT(near, 15);
}

TEST_P(SearchTest, NeverProposesAReservedPoint) {
  Search search(MakeTask({{.min = -1, .max = 1, .step = 1}}, 9), GetParam().options);
  search.Reserve(Point{-0.0});
  search.Reserve(Point{1});
  const std::vector<Trial> trials = Drive(search, TwoSpheres, 9);
  ASSERT_EQ(trials.size(), 1);
  EXPECT_EQ(trials[0].point, Point{-1});
}

TEST(PublishedTest, EveryOperatorFindsTheFront) {
  for (const OomogaOptions& options :
       {OomogaOptions{.crossover = Crossover::kSbx, .mutation = Mutation::kPolynomial},
        OomogaOptions{.crossover = Crossover::kDifferential, .beta = Beta::kInverseSquare},
        OomogaOptions{.crossover_rate = 0, .mutation_rate = 1, .trim = 0},
        OomogaOptions{.crossover_rate = 1, .mutation_rate = 0, .trim = 0.2}}) {
    Search search(MakeTask(std::vector<Variable>(4), 3000),
                  {.algorithm = Algorithm::kOomoga, .oomoga = options});
    EXPECT_GT(TwoSpheresQuality(Drive(search, TwoSpheres, 3000)), 0.85);
    EXPECT_EQ(search.generations(), 30);
  }
}

}  // namespace
}  // namespace oomoga::core
