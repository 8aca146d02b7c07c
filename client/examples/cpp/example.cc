// Minimizes x² and (x - 2)² on the server named by OOMOGA_SERVER, and prints the front.

#include <iostream>
#include <span>

#include "oomoga/optimize.h"

namespace {

using oomoga::client::Client;
using oomoga::client::ConnectionOptions;
using oomoga::client::Outcome;
using oomoga::client::Values;

Values Simulate(std::span<const double> x) {
  return {.objectives = {x[0] * x[0], (x[0] - 2) * (x[0] - 2)}};
}

absl::StatusOr<Outcome> Solve() {
  const absl::StatusOr<Client> client = Client::Connect(ConnectionOptions::FromEnvironment());
  if (!client.ok()) return client.status();

  oomoga::v1::CreateJobRequest request;
  oomoga::v1::JobSpec& spec = *request.mutable_spec();
  spec.set_name("cpp-example");
  oomoga::v1::Variable& x = *spec.add_variables();
  x.set_min(-5);
  x.set_max(5);
  spec.add_objectives();
  spec.add_objectives();
  spec.set_evaluations(60);
  const auto created = client->CreateJob(request);
  if (!created.ok()) return created.status();

  return oomoga::client::Optimize(*client, created->job().id(), Simulate, {.parallel = 4});
}

}  // namespace

int main() {
  const absl::StatusOr<Outcome> outcome = Solve();
  if (!outcome.ok()) {
    std::cerr << outcome.status() << "\n";
    return 1;
  }
  for (const oomoga::v1::Trial& trial : outcome->front.trials()) {
    std::cout << trial.variables(0) << " " << trial.objectives(0) << " " << trial.objectives(1)
              << "\n";
  }
}
