"""What the tests of the server as a program share."""

import os
import queue
import signal
import subprocess
import urllib.request

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc
from prometheus_client.parser import text_string_to_metric_families
from support.server import BIN, CHANNEL_OPTIONS
from support.stubs import ROOT, pb, spec_pb

EXAMPLE = ROOT / "deploy" / "compose"
SIMULATOR = [EXAMPLE / "simulate.sh", "{width}", "{height}"]
Code = grpc.StatusCode


def run(program, *arguments, env=None, **options):
    return subprocess.run(
        [program, *map(str, arguments)],
        env={**os.environ, **(env or {})},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=120,
        **options,
    )


def run_server(*arguments, **options):
    return run(BIN / "oomoga-server", *arguments, **options)


def run_cli(*arguments, **options):
    return run(BIN / "oomoga", *arguments, **options)


def create_job(stub, name="job", evaluations=100, **fields):
    spec = spec_pb.JobSpec(
        name=name,
        variables=[spec_pb.Variable(name="x", min=0, max=1)],
        objectives=[spec_pb.Objective(), spec_pb.Objective()],
        evaluations=evaluations,
        algorithm="oomoga",
        **fields,
    )
    return stub.CreateJob(pb.CreateJobRequest(spec=spec), wait_for_ready=True).job


def evaluate(stub, job, count):
    candidates = stub.Ask(pb.AskRequest(job=job, count=count)).candidates
    results = [
        {"trial_id": c.trial_id, "objectives": [c.variables[0], 1 - c.variables[0]]}
        for c in candidates
    ]
    stub.Tell(pb.TellRequest(job=job, results=results))


def trials(stub, job):
    return list(stub.ListTrials(pb.ListTrialsRequest(job=job), wait_for_ready=True).trials)


def open_evaluate(stub, job):
    """An Evaluate stream that stays open until it is cancelled."""
    requests = queue.SimpleQueue()
    requests.put(pb.EvaluateRequest(job=job))
    stream = stub.Evaluate(iter(requests.get, None))
    stream.add_done_callback(lambda _: requests.put(None))
    return stream


def freeze(process):
    """Returns once every thread has stopped, which the signal alone does not ensure."""
    process.send_signal(signal.SIGSTOP)
    os.waitpid(process.pid, os.WUNTRACED)


def outcome(call):
    """The status code and message that a call ends with."""
    try:
        call()
    except grpc.RpcError as error:
        return error.code(), error.details()
    return Code.OK, ""


def is_serving(server, service=""):
    with grpc.insecure_channel(server.address, CHANNEL_OPTIONS) as channel:
        request = health_pb2.HealthCheckRequest(service=service)
        reply = health_pb2_grpc.HealthStub(channel).Check(request, wait_for_ready=True, timeout=60)
    return reply.status == reply.SERVING


def http_get(url, token=None, context=None):
    opener = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context)
    )
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    with opener.open(urllib.request.Request(url, headers=headers), timeout=60) as response:
        return response.read().decode()


def scrape(origin, **options):
    """Each sample by its name and its labels' values, in order of the labels' names."""
    return {
        " ".join(
            [sample.name, *(value for _, value in sorted(sample.labels.items()))]
        ): sample.value
        for family in text_string_to_metric_families(http_get(f"{origin}/metrics", **options))
        for sample in family.samples
    }
