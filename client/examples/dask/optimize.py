"""Optimizes a cantilever beam on a Dask cluster, and prints ten designs from the front."""

import argparse
import time
from typing import Any

import oomoga
from distributed import Client

SPEC = {
    "name": "dask-example",
    "variables": [
        {"name": "width", "min": 10, "max": 60},
        {"name": "height", "min": 20, "max": 120},
        {"name": "alloy", "choices": ["steel", "aluminium"]},
    ],
    "objectives": [{"name": "mass"}, {"name": "deflection"}],
    "constraints": [{"name": "stress", "max": 200}],
    "evaluations": 100,
}


def simulate(params: dict[str, Any]) -> dict[str, float]:
    """A 1 m beam with 2 kN at its tip, in mm, kg and MPa. Put your simulator here."""
    time.sleep(0.1)
    length, load = 1000, 2000
    density, modulus = {"steel": (7.85e-6, 210e3), "aluminium": (2.7e-6, 69e3)}[params["alloy"]]
    width, height = params["width"], params["height"]
    inertia = width * height**3 / 12
    return {
        "mass": density * width * height * length,
        "deflection": load * length**3 / (3 * modulus * inertia),
        "stress": load * length * height / (2 * inertia),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", help="an oomoga-server; by default, a private one")
    parser.add_argument("--scheduler", help="a Dask scheduler; by default, a local cluster")
    args = parser.parse_args()
    with (
        Client(args.scheduler) as cluster,  # type: ignore[no-untyped-call]
        oomoga.connect(args.server) if args.server else oomoga.local() as client,
    ):
        job = client.create_job(SPEC)
        job.optimize(simulate, executor=cluster.get_executor(pure=False))
        for point in job.front(10):
            print(point.params, point.values)


if __name__ == "__main__":
    main()
