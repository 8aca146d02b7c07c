// Minimizes two functions of two variables by Ask and Tell, and prints the front as CSV.
// Usage: node dist/client.js HOST:PORT
import { createClient } from "@connectrpc/connect";
import { createGrpcTransport } from "@connectrpc/connect-node";
import { OomogaService } from "./gen/oomoga/v1/service_pb.js";

// Binh and Korn's problem. Put your simulator here.
async function simulate([x, y]: number[]): Promise<number[]> {
  return [4 * (x ** 2 + y ** 2), (x - 5) ** 2 + (y - 5) ** 2];
}

const address = process.argv[2] ?? "127.0.0.1:50051";
const client = createClient(OomogaService, createGrpcTransport({ baseUrl: `http://${address}` }));

const created = await client.createJob({
  spec: {
    name: "typescript-example",
    variables: [
      { name: "x", min: 0, max: 5 },
      { name: "y", min: 0, max: 5 },
    ],
    objectives: [{ name: "f1" }, { name: "f2" }],
    evaluations: 60n,
  },
});
const job = created.job?.id;

for (;;) {
  const { candidates, jobOver } = await client.ask({ job, count: 10 });
  if (jobOver) break;
  const results = await Promise.all(
    candidates.map(async ({ trialId, variables }) => ({
      trialId,
      objectives: await simulate(variables),
    })),
  );
  await client.tell({ job, results });
}

for await (const { front } of client.getFront({ job })) {
  for (const trial of front?.trials ?? []) {
    console.log([...trial.variables, ...trial.objectives].join(","));
  }
}
