"""Usage: python client.py HOST:PORT. Needs only grpcio and the generated stubs."""

import sys

import grpc
from oomoga.v1 import job_pb2, service_pb2, service_pb2_grpc

server = service_pb2_grpc.OomogaServiceStub(grpc.insecure_channel(sys.argv[1]))
spec = {"variables": [{"min": 0, "max": 5}] * 2, "objectives": [{}, {}], "evaluations": 60}
job = server.CreateJob(service_pb2.CreateJobRequest(spec=spec)).job.id
while not (reply := server.Ask(service_pb2.AskRequest(job=job, count=10))).job_over:
    results = []
    for candidate in reply.candidates:
        x, y = candidate.variables
        values = [4 * (x**2 + y**2), (x - 5) ** 2 + (y - 5) ** 2]
        results.append(job_pb2.Result(trial_id=candidate.trial_id, objectives=values))
    server.Tell(service_pb2.TellRequest(job=job, results=results))
for part in server.GetFront(service_pb2.GetFrontRequest(job=job)):
    for trial in part.front.trials:
        print(*trial.variables, *trial.objectives, sep=",")
