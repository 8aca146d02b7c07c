"""A client with nothing but generated stubs: stub_client.py ADDRESS JOB ask|evaluate"""

import queue
import sys

import grpc
from oomoga.v1 import job_pb2, service_pb2, service_pb2_grpc

address, job, mode = sys.argv[1:]
stub = service_pb2_grpc.OomogaServiceStub(grpc.insecure_channel(address))


def evaluate(candidate):
    a, b, c = candidate.variables
    return job_pb2.Result(trial_id=candidate.trial_id, objectives=[a, 1 - a + b * b + c * c])


if mode == "ask":
    while candidates := stub.Ask(service_pb2.AskRequest(job=job, count=4)).candidates:
        stub.Tell(service_pb2.TellRequest(job=job, results=map(evaluate, candidates)))
else:
    requests = queue.SimpleQueue()
    requests.put(service_pb2.EvaluateRequest(job=job, capacity=4))
    for response in stub.Evaluate(iter(requests.get, None)):
        requests.put(service_pb2.EvaluateRequest(results=map(evaluate, response.candidates)))
    requests.put(None)
