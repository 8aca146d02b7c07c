"""The SDK's speed against a private server that syncs every result to disk."""

import random
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import oomoga
from numpy.typing import NDArray

BATCH = 100
WORKERS = 64


def zdt1(x: NDArray[np.float64]) -> NDArray[np.float64]:
    g = 1 + 9 * x[:, 1:].mean(axis=1)
    return np.column_stack([x[:, 0], g - np.sqrt(x[:, 0] * g)])


def zdt1_by_name(params: dict[str, float]) -> list[float]:
    first, *rest = params.values()
    g = 1 + 9 * sum(rest) / len(rest)
    return [first, g - (first * g) ** 0.5]


def arrays(job: oomoga.Job) -> None:
    while batch := job.ask_array(BATCH):
        job.tell_array(batch.ids, zdt1(batch.variables))


def dicts(job: oomoga.Job) -> None:
    while trials := job.ask(BATCH):
        job.tell({trial.id: zdt1_by_name(trial.params) for trial in trials})


def run(client: oomoga.Client, evaluations: int, work: Callable[[oomoga.Job], Any]) -> float:
    """Returns the seconds that the work takes."""
    job = client.create_job(
        oomoga.JobSpec(
            variables=[oomoga.Variable(min=0, max=1)] * 30,
            objectives=[oomoga.Objective()] * 2,
            evaluations=evaluations,
            options={"surrogate": "off"},
            seed=1,
        )
    )
    start = time.perf_counter()
    work(job)
    seconds = time.perf_counter() - start
    assert job.status().completed == evaluations
    return seconds


def busy_share(client: oomoga.Client) -> tuple[float, float]:
    """Over the whole call, and up to the start of the last evaluation."""
    spans: list[tuple[float, float]] = []
    generator = random.Random(1)

    def sleep(params: dict[str, float]) -> list[float]:
        start = time.perf_counter()
        time.sleep(generator.uniform(0.05, 0.5))
        spans.append((start, time.perf_counter()))
        return zdt1_by_name(params)

    with ThreadPoolExecutor(WORKERS) as pool:
        seconds = run(client, 5000, lambda job: job.optimize(sleep, executor=pool, progress=False))
    first, last = min(spans)[0], max(spans)[0]
    whole = sum(end - start for start, end in spans) / seconds
    steady = sum(min(end, last) - start for start, end in spans) / (last - first)
    return whole / WORKERS, steady / WORKERS


def main() -> None:
    print(f"ZDT1, 30 variables, oomoga-plus without the surrogate, batches of {BATCH}")
    cases: list[tuple[str, int, Callable[[oomoga.Job], Any]]] = [
        ("ask_array, tell_array", 100_000, arrays),
        (
            "optimize(vectorized=True)",
            100_000,
            lambda job: job.optimize(zdt1, vectorized=True, batch_size=BATCH, progress=False),
        ),
        ("ask, tell", 100_000, dicts),
        ("optimize, one at a time", 3000, lambda job: job.optimize(zdt1_by_name, progress=False)),
    ]
    # Not in the temporary folder, which may be in memory, where a sync is free.
    with tempfile.TemporaryDirectory(dir="build") as data, oomoga.local(data) as client:
        for name, evaluations, work in cases:
            start = time.process_time()
            rate = evaluations / run(client, evaluations, work)
            cost = (time.process_time() - start) / evaluations * 1e6
            print(f"{name:28}{rate:8,.0f} evaluations/s {cost:6.1f} us of client CPU each")
        whole, steady = busy_share(client)
        print(f"{WORKERS} threads, 50 to 500 ms: {whole:.1%} busy, {steady:.1%} while work is left")


if __name__ == "__main__":
    main()
