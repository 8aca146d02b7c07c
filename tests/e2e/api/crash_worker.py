"""A worker for the crash test: crash_worker.py ADDRESS JOB LOG ask|evaluate

It appends "TRIAL TAG" to LOG for each result that the server acknowledges. Every evaluation has a
tag of its own as its last objective, so two results for one trial can be told apart.
"""

import os
import queue
import random
import sys
import time

import grpc
from oomoga.v1 import job_pb2, service_pb2, service_pb2_grpc

address, job, log_path, mode = sys.argv[1:]
options = [("grpc.initial_reconnect_backoff_ms", 100), ("grpc.max_reconnect_backoff_ms", 100)]
stub = service_pb2_grpc.OomogaServiceStub(grpc.insecure_channel(address, options))
log = os.open(log_path, os.O_WRONLY | os.O_APPEND | os.O_CREAT)
unacknowledged = {}


def evaluate(candidates):
    for candidate in candidates:
        time.sleep(0.01)
        objectives = [candidate.variables[0], random.getrandbits(50)]
        result = job_pb2.Result(trial_id=candidate.trial_id, objectives=objectives)
        yield unacknowledged.setdefault(candidate.trial_id, result)


def record(receipts):
    for receipt in receipts:
        result = unacknowledged.pop(receipt.trial_id, None)
        if result and receipt.verdict != job_pb2.VERDICT_CONFLICT:
            os.write(log, f"{result.trial_id} {int(result.objectives[1])}\n".encode())


def by_calls():
    while True:
        record(
            stub.Tell(service_pb2.TellRequest(job=job, results=unacknowledged.values())).receipts
        )
        reply = stub.Ask(service_pb2.AskRequest(job=job, count=2))
        if reply.job_over:
            return
        list(evaluate(reply.candidates))


def by_stream():
    requests = queue.SimpleQueue()
    requests.put(service_pb2.EvaluateRequest(job=job, capacity=2, results=unacknowledged.values()))
    try:
        for reply in stub.Evaluate(iter(requests.get, None)):
            record(reply.receipts)
            requests.put(service_pb2.EvaluateRequest(results=evaluate(reply.candidates)))
    finally:
        requests.put(None)


while True:
    try:
        by_calls() if mode == "ask" else by_stream()
        break
    except grpc.RpcError as error:
        if error.code() != grpc.StatusCode.UNAVAILABLE:
            raise
        time.sleep(0.05)
