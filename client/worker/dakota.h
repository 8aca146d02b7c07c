#ifndef OOMOGA_CLIENT_WORKER_DAKOTA_H_
#define OOMOGA_CLIENT_WORKER_DAKOTA_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "oomoga/v1/job.pb.h"
#include "oomoga/v1/spec.pb.h"

// The files of a Dakota analysis driver, as described in the Dakota User's Manual under "Parameters
// file format (standard)", "Dakota Results File Data Format" and "Simulation Failure Capturing".

namespace oomoga::worker {

inline constexpr char kDakotaParameters[] = "params.in";
inline constexpr char kDakotaResults[] = "results.out";

// Fails if a name could not be a label in these files.
absl::Status CheckDakotaNames(const v1::JobSpec& spec);

// A parameters file that asks for every value and no derivative. Variables keep the declared order:
// Dakota sorts them by categories that a job does not have, such as design and state.
std::string DakotaParameters(const v1::JobSpec& spec, const v1::Candidate& candidate);

// One value for each name: by position, or by label if the labels are the names.
absl::StatusOr<std::vector<double>> ParseDakotaResults(std::string_view bytes,
                                                       const std::vector<std::string>& names);

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_DAKOTA_H_
