#ifndef OOMOGA_TESTS_BENCH_OPTIMIZER_PAGMO_PEERS_H_
#define OOMOGA_TESTS_BENCH_OPTIMIZER_PAGMO_PEERS_H_

#include <cstdint>
#include <string>

#include "core/problems/problem.h"
#include "core/util/matrix.h"

// `algorithm` is "nsga2" or "moead", with pagmo's default settings and a population of about 100.

namespace oomoga::bench {

// The objectives of the first `budget` points evaluated, in order.
core::Matrix RunPagmo(const std::string& algorithm, const core::Problem& problem, int64_t budget,
                      unsigned seed);

// Runs on pagmo's own UF problem and records nothing, for timing.
void RunPagmoOnUf(const std::string& algorithm, unsigned number, int64_t budget);

}  // namespace oomoga::bench

#endif  // OOMOGA_TESTS_BENCH_OPTIMIZER_PAGMO_PEERS_H_
