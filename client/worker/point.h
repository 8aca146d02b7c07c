#ifndef OOMOGA_CLIENT_WORKER_POINT_H_
#define OOMOGA_CLIENT_WORKER_POINT_H_

#include <string>
#include <vector>

#include "oomoga/v1/job.pb.h"
#include "oomoga/v1/spec.pb.h"

namespace oomoga::worker {

// Fills in the names that the server gives to unnamed variables, objectives and constraints.
v1::JobSpec WithDefaultNames(v1::JobSpec spec);

// The objectives' names, then the constraints'.
std::vector<std::string> OutputNames(const v1::JobSpec& spec);

// A value as the simulator sees it: a choice's label, `3` for a variable that has only whole
// values, and otherwise the shortest decimal that reads back exactly, such as `3.0`.
std::string FormatValue(const v1::Variable& variable, double value);

// The candidate as a JSON object on one line, in the declared order.
std::string PointAsJson(const v1::JobSpec& spec, const v1::Candidate& candidate);

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_POINT_H_
