// service_load ADDRESS JOB ask|evaluate BATCH EVALUATIONS: evaluates a trivial function until the
// job is over, and prints the seconds that each tenth of the evaluations took.
#include <grpcpp/grpcpp.h>

#include <chrono>
#include <cstdlib>
#include <iostream>
#include <string>

#include "oomoga/v1/service.grpc.pb.h"

namespace {

namespace v1 = oomoga::v1;
using Clock = std::chrono::steady_clock;

class Evaluator {
 public:
  explicit Evaluator(int evaluations) : tenth_(evaluations / 10) {}

  template <typename Response, typename Request>
  void Evaluate(const Response& response, Request& request) {
    request.clear_results();
    for (const v1::Candidate& candidate : response.candidates()) {
      double distance = 0;
      for (int i = 1; i < candidate.variables_size(); ++i) {
        distance += (candidate.variables(i) - 0.3) * (candidate.variables(i) - 0.3);
      }
      v1::Result& result = *request.add_results();
      result.set_trial_id(candidate.trial_id());
      result.add_objectives(candidate.variables(0));
      result.add_objectives(1 - candidate.variables(0) + distance);
      if (++count_ % tenth_ != 0) continue;
      std::cout << std::chrono::duration<double>(Clock::now() - start_).count() << '\n';
      start_ = Clock::now();
    }
  }

 private:
  const int tenth_;
  int count_ = 0;
  Clock::time_point start_ = Clock::now();
};

grpc::Status ByCalls(v1::OomogaService::Stub& stub, const std::string& job, int batch,
                     Evaluator& evaluator) {
  v1::AskRequest ask;
  ask.set_job(job);
  ask.set_count(batch);
  v1::TellRequest tell;
  tell.set_job(job);
  while (true) {
    grpc::ClientContext ask_context, tell_context;
    v1::AskResponse asked;
    v1::TellResponse told;
    grpc::Status status = stub.Ask(&ask_context, ask, &asked);
    if (!status.ok() || asked.job_over()) return status;
    evaluator.Evaluate(asked, tell);
    status = stub.Tell(&tell_context, tell, &told);
    if (!status.ok()) return status;
  }
}

grpc::Status ByStream(v1::OomogaService::Stub& stub, const std::string& job, int batch,
                      Evaluator& evaluator) {
  grpc::ClientContext context;
  const auto stream = stub.Evaluate(&context);
  v1::EvaluateRequest request;
  request.set_job(job);
  request.set_capacity(batch);
  v1::EvaluateResponse response;
  while (stream->Write(request) && stream->Read(&response)) evaluator.Evaluate(response, request);
  return stream->Finish();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 6) return 2;
  const auto stub =
      v1::OomogaService::NewStub(grpc::CreateChannel(argv[1], grpc::InsecureChannelCredentials()));
  Evaluator evaluator(std::stoi(argv[5]));
  const auto drive = std::string(argv[3]) == "ask" ? ByCalls : ByStream;
  const grpc::Status status = drive(*stub, argv[2], std::stoi(argv[4]), evaluator);
  std::cerr << status.error_message();
  return status.ok() ? 0 : 1;
}
