package example;

import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import java.util.List;
import oomoga.v1.AskRequest;
import oomoga.v1.AskResponse;
import oomoga.v1.Candidate;
import oomoga.v1.CreateJobRequest;
import oomoga.v1.GetFrontRequest;
import oomoga.v1.JobSpec;
import oomoga.v1.Objective;
import oomoga.v1.OomogaServiceGrpc;
import oomoga.v1.OomogaServiceGrpc.OomogaServiceBlockingStub;
import oomoga.v1.Result;
import oomoga.v1.TellRequest;
import oomoga.v1.Trial;
import oomoga.v1.Variable;

/** Minimizes two functions of two variables by Ask and Tell, and prints the front as CSV. */
public final class Client {
  private Client() {}

  /** Binh and Korn's problem. Put your simulator here. */
  static List<Double> simulate(double x, double y) {
    return List.of(4 * (x * x + y * y), (x - 5) * (x - 5) + (y - 5) * (y - 5));
  }

  /** Takes the server's HOST:PORT. */
  public static void main(String[] args) {
    String address = args.length > 0 ? args[0] : "127.0.0.1:50051";
    ManagedChannel channel =
        Grpc.newChannelBuilder(address, InsecureChannelCredentials.create()).build();
    try {
      optimize(OomogaServiceGrpc.newBlockingStub(channel));
    } finally {
      channel.shutdownNow();
    }
  }

  private static void optimize(OomogaServiceBlockingStub server) {
    JobSpec spec =
        JobSpec.newBuilder()
            .setName("java-example")
            .addVariables(Variable.newBuilder().setName("x").setMin(0).setMax(5))
            .addVariables(Variable.newBuilder().setName("y").setMin(0).setMax(5))
            .addObjectives(Objective.newBuilder().setName("f1"))
            .addObjectives(Objective.newBuilder().setName("f2"))
            .setEvaluations(60)
            .build();
    String job =
        server.createJob(CreateJobRequest.newBuilder().setSpec(spec).build()).getJob().getId();

    AskRequest ask = AskRequest.newBuilder().setJob(job).setCount(10).build();
    for (AskResponse reply = server.ask(ask); !reply.getJobOver(); reply = server.ask(ask)) {
      TellRequest.Builder tell = TellRequest.newBuilder().setJob(job);
      for (Candidate candidate : reply.getCandidatesList()) {
        List<Double> values = simulate(candidate.getVariables(0), candidate.getVariables(1));
        tell.addResults(
            Result.newBuilder().setTrialId(candidate.getTrialId()).addAllObjectives(values));
      }
      server.tell(tell.build());
    }

    server
        .getFront(GetFrontRequest.newBuilder().setJob(job).build())
        .forEachRemaining(part -> part.getFront().getTrialsList().forEach(Client::print));
  }

  private static void print(Trial t) {
    System.out.printf(
        "%s,%s,%s,%s%n",
        t.getVariables(0), t.getVariables(1), t.getObjectives(0), t.getObjectives(1));
  }
}
