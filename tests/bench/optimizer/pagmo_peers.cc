#include "tests/bench/optimizer/pagmo_peers.h"

#include <algorithm>
#include <utility>

#include "pagmo/algorithms/moead.hpp"
#include "pagmo/algorithms/nsga2.hpp"
#include "pagmo/population.hpp"
#include "pagmo/problem.hpp"
#include "pagmo/problems/cec2009.hpp"

namespace oomoga::bench {
namespace {

struct Recorded {
  const core::Problem* problem = nullptr;
  core::Matrix* log = nullptr;

  pagmo::vector_double fitness(const pagmo::vector_double& x) const {
    core::Matrix point(0, x.size());
    point.Append(x);
    core::Matrix objectives(1, get_nobj());
    problem->Evaluate(point, objectives);
    log->Append(objectives[0]);
    return {objectives[0].begin(), objectives[0].end()};
  }

  size_t get_nobj() const { return problem->num_objectives(); }

  std::pair<pagmo::vector_double, pagmo::vector_double> get_bounds() const {
    std::pair<pagmo::vector_double, pagmo::vector_double> bounds;
    for (const core::Variable& variable : problem->variables()) {
      bounds.first.push_back(variable.min);
      bounds.second.push_back(variable.max);
    }
    return bounds;
  }
};

void Evolve(const std::string& algorithm, const pagmo::problem& problem, int64_t budget,
            unsigned seed) {
  const size_t m = problem.get_nobj();
  // MOEA/D's grid of weights comes only in certain sizes.
  const bool grid = m == 2 || m == 3 || m == 5 || m == 8;
  const size_t grid_size = m == 3 ? 105 : m == 5 ? 126 : m == 8 ? 120 : 100;
  const size_t size = algorithm == "moead" ? grid_size : 100;
  const auto generations = static_cast<unsigned>((budget - 1) / size);
  const pagmo::population population(problem, size, seed);
  if (algorithm == "moead") {
    pagmo::moead moead(generations, grid ? "grid" : "low discrepancy");
    moead.set_seed(seed);
    moead.evolve(population);
  } else {
    pagmo::nsga2 nsga2(generations);
    nsga2.set_seed(seed);
    nsga2.evolve(population);
  }
}

}  // namespace

core::Matrix RunPagmo(const std::string& algorithm, const core::Problem& problem, int64_t budget,
                      unsigned seed) {
  core::Matrix log(0, problem.num_objectives());
  Evolve(algorithm, pagmo::problem(Recorded{&problem, &log}), budget, seed);
  log.Resize(std::min<size_t>(log.rows(), budget));
  return log;
}

void RunPagmoOnUf(const std::string& algorithm, unsigned number, int64_t budget) {
  Evolve(algorithm, pagmo::problem(pagmo::cec2009(number, false, 30)), budget, 1);
}

}  // namespace oomoga::bench
