"""Compares oomoga-plus with the published table, pagmo and pymoo, and prints Markdown tables."""

import argparse
from collections.abc import Callable

import plots
import quality
import speed


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev compare", description=__doc__)
    parser.add_argument("--runs", type=int, default=30, help="our seeds for cec and general")
    parser.add_argument(
        "--peer-runs", type=int, default=3, help="the peers' seeds, and ours for mw"
    )
    parts: dict[str, Callable[[], None]] = {
        "cec": lambda: quality.cec(options.runs),
        "published": lambda: quality.cec(3, "oomoga"),
        "general": lambda: quality.general(options.runs, options.peer_runs),
        "mw": lambda: quality.mw(options.peer_runs),
        "ablations": lambda: quality.ablations(3),
        "speed": speed.against_pagmo,
        "two-jobs": speed.two_jobs,
        "scaling": speed.scaling,
        "fronts": plots.fronts,
        "convergence": lambda: plots.convergence(options.peer_runs),
    }
    parser.add_argument("part", nargs="*", help=f"of {', '.join(parts)}; by default all")
    options: argparse.Namespace = parser.parse_args()
    if unknown := set(options.part) - set(parts):
        parser.error(f"{', '.join(unknown)}: must be one of {', '.join(parts)}")
    if min(options.runs, options.peer_runs) < 1:
        parser.error("a number of runs must be at least 1")
    for name in options.part or parts:
        print(f"\n## {name}", flush=True)
        parts[name]()


if __name__ == "__main__":
    main()
