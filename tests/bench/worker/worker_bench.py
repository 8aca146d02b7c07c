"""Measures `oomoga work` against a real server on loopback, with every result synced to disk."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from support.server import BIN, Server
from support.stubs import pb, spec_pb

SLOTS = 64
# Sleeps for 50 to 500 ms, evenly spread by the trial's number.
SLEEPER = 'echo "$1" "$2"; exec sleep "$((50 + OOMOGA_TRIAL * 7919 % 451))e-3"'


def sleep_seconds(trial: int) -> float:
    return (50 + trial * 7919 % 451) / 1000


def run_job(
    server: Server, evaluations: int, workers: int, slots: int, command: list[str], surrogate: int
) -> float:
    """Returns the seconds from a worker's first candidate to the job's end, on average."""
    spec = spec_pb.JobSpec(
        variables=[spec_pb.Variable(min=0, max=1)] * 10,
        objectives=[spec_pb.Objective()] * 2,
        evaluations=evaluations,
        seed=1,
        options=spec_pb.AlgorithmOptions(surrogate=surrogate),
    )
    request = pb.CreateJobRequest(spec=spec, request_id=str(time.time_ns()))
    job = server.stub.CreateJob(request).job.id
    call = [BIN / "oomoga", "work", job, "--server", server.address, "--parallel", str(slots)]
    processes = [
        subprocess.Popen([*call, "--", *command], stderr=subprocess.DEVNULL) for _ in range(workers)
    ]
    try:
        assert all(process.wait(600) == 0 for process in processes)
    finally:
        for process in processes:
            process.kill()
    status = server.stub.GetJob(pb.GetJobRequest(job=job)).job.status
    assert status.completed == evaluations, status
    joined: dict[str, int] = {}
    page = server.stub.ListTrials(pb.ListTrialsRequest(job=job))
    for trial in page.trials:
        joined.setdefault(trial.worker, trial.start_time.ToNanoseconds())
    assert len(joined) == workers
    return (status.finish_time.ToNanoseconds() - statistics.fmean(joined.values())) / 1e9


def busy_share(server: Server, workers: int, evaluations: int) -> float:
    """Only the sleep counts as busy: starting the command and the job's ragged end do not."""
    command = ["sh", "-c", SLEEPER, "sh", "{x1}", "{x2}"]
    default = spec_pb.SURROGATE_MODE_UNSPECIFIED
    elapsed = run_job(server, evaluations, workers, SLOTS // workers, command, default)
    return sum(map(sleep_seconds, range(1, evaluations + 1))) / (SLOTS * elapsed)


def ceiling(evaluations: int) -> float:
    """The same share under xargs, with no server: what this machine allows just now."""
    trials = range(1, evaluations + 1)
    start = time.perf_counter()
    subprocess.run(
        ["xargs", "-n1", f"-P{SLOTS}", "sh", "-c", SLEEPER.replace("OOMOGA_TRIAL", "$1"), "sh"],
        input=" ".join(map(str, trials)).encode(),
        stdout=subprocess.DEVNULL,
        check=True,
    )
    return sum(map(sleep_seconds, trials)) / (SLOTS * (time.perf_counter() - start))


def milliseconds_per_run(server: Server, runs: int) -> tuple[float, float]:
    """Of /bin/echo under xargs, and under a worker."""
    start = time.perf_counter()
    subprocess.run(
        ["xargs", "-n2", "/bin/echo"],
        input=b"0.5 0.5\n" * runs,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    bare = time.perf_counter() - start
    worked = run_job(server, runs, 1, 1, ["/bin/echo", "{x1}", "{x2}"], spec_pb.SURROGATE_MODE_OFF)
    return 1000 * bare / runs, 1000 * worked / runs


def report(name: str, figure: str, target: str, met: bool) -> bool:
    print(f"{name:<28} {figure:<44} target {target}: {'met' if met else 'MISSED'}", flush=True)
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=6400, help="sleeping ones, in each job")
    evaluations = parser.parse_args().evaluations
    print(f"load average at the start: {os.getloadavg()[0]:.1f}")
    met = []
    # Beside the build, since the temporary folder may be in memory, where a sync costs nothing.
    with tempfile.TemporaryDirectory(dir=BIN.parent) as folder:
        server = Server(Path(folder)).start()
        try:
            rounds = [milliseconds_per_run(server, 1000) for _ in range(3)]
            bare, worked = map(statistics.median, zip(*rounds, strict=True))
            figure = f"{worked - bare:.2f} ms ({worked:.2f} against {bare:.2f} for xargs)"
            met.append(report("added to a run", figure, "under 5 ms", worked - bare < 5))
            print(f"{f'xargs -P {SLOTS}':<28} {ceiling(evaluations):.1%} busy", flush=True)
            for workers in (1, SLOTS):
                busy = busy_share(server, workers, evaluations)
                name = f"{workers} x --parallel {SLOTS // workers}"
                met.append(report(name, f"{busy:.1%} busy", "95%", busy >= 0.95))
            # A job with a small budget spends server time on models, to save simulator runs.
            busy = busy_share(server, 1, 2000)
            print(f"{'1 x 64, 2,000 evaluations':<28} {busy:.1%} busy, with surrogate models")
        finally:
            server.close()
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
