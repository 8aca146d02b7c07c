"""Tables of front quality. oomoga-plus was tuned on seeds below FIRST_SEED."""

from collections.abc import Iterable

import constrained
import numpy as np
import peers
from driver import GENERAL, UF, Array, scores
from scipy.stats import rankdata

FIRST_SEED = 1001
CEC_BUDGET = 300_000
BUDGETS = (3_000, 30_000)
# Table 6 of Long et al. (2015): the best of 14 algorithms, and the paper's own.
TABLE_BEST = [
    0.00435,
    0.00527,
    0.00742,
    0.02356,
    0.01489,
    0.00587,
    0.00444,
    0.0584,
    0.04896,
    0.15306,
]
TABLE_OOMOGA = [0.0118, 0.00527, 0.0331, 0.0347, 0.7695, 0.1411, 0.1267, 0.2137, 0.0601, 0.7269]
# Moves are named by their places in kMoves, in core/optimizers/plus/moves.h.
ABLATIONS: dict[str, str | list[int]] = {
    "Scouts": "scouts",
    "Lines and onward": "lines",
    "Jump": [1],
    "Pair and shake": [7, 8, 9],
    "Spread": [10],
    "Difference": [11, 12, 13],
    "Cross": [14, 15],
    "Mean and curve": [16, 17, 18],
    "History": [19, 20],
}


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: object) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def spread(values: Array, digits: int = 3) -> str:
    return f"{values.mean():.{digits}g} ± {values.std(ddof=min(1, len(values) - 1)):.2g}"


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def ours(label: str, budget: int, runs: int, algorithm: str = "oomoga-plus") -> Array:
    """IGD on a UF problem, and IGD+ on any other."""
    results = scores("run", label, algorithm, budget, budget, FIRST_SEED, runs)
    return np.array([result.igd if label in UF else result.igd_plus for result in results])


def cec(runs: int, algorithm: str = "oomoga-plus") -> None:
    header("Problem", algorithm, "Best in Table 6", "Ratio", "OOMOGA in Table 6")
    ratios = []
    for label, best, printed in zip(UF, TABLE_BEST, TABLE_OOMOGA, strict=True):
        igd = ours(label, CEC_BUDGET, runs, algorithm)
        ratios.append(igd.mean() / best)
        row(label, spread(igd), best, f"{ratios[-1]:.2f}", printed)
    firsts = sum(ratio < 1 for ratio in ratios)
    print(f"\nFirst on {firsts}; geometric mean of the ratios {geometric_mean(ratios):.2f}")


def peer_mean(peer: str, label: str, budget: int, runs: int) -> float:
    if not peers.applies(peer, label):
        return np.nan
    logs = (peers.evaluated(peer, label, FIRST_SEED + run)[:budget] for run in range(runs))
    return float(
        np.mean([scores("score", label, budget, data=x.tobytes())[0].igd_plus for x in logs])
    )


def general(runs: int, peer_runs: int) -> None:
    for budget in BUDGETS:
        header(f"{budget:,} evaluations", "oomoga-plus", *peers.NAMES.values(), "Ratio to best")
        ranks, ratios = [], []
        for label in GENERAL:
            own = ours(label, budget, runs)
            others = [peer_mean(peer, label, budget, peer_runs) for peer in peers.NAMES]
            ranks.append(rankdata([own.mean(), *others], nan_policy="omit"))
            ratios.append(own.mean() / np.nanmin(others))
            cells = ["" if np.isnan(mean) else f"{mean:.3g}" for mean in others]
            row(
                label,
                spread(own),
                *cells,
                f"{ratios[-1]:.2f}" if ratios[-1] > 0.1 else f"{ratios[-1]:.1g}",
            )
        row("Mean rank", *(f"{rank:.2f}" for rank in np.nanmean(ranks, axis=0)), "")
        print(f"\nGeometric mean of the ratios {geometric_mean(ratios):.2f}")


def mw(runs: int) -> None:
    header("Problem", "oomoga-plus", "NSGA-II")
    ranks = []
    for name in constrained.MW:
        shares = np.array(constrained.hypervolumes(name, range(FIRST_SEED, FIRST_SEED + runs)))
        ranks.append(rankdata(-shares.mean(axis=1)))
        row(name.upper(), *(f"{share:.3f}" for share in shares.mean(axis=1)))
    row("Mean rank", *(f"{rank:.2f}" for rank in np.mean(ranks, axis=0)))


def ablations(runs: int) -> None:
    suites = [(UF, CEC_BUDGET, runs), (GENERAL, 3_000, 4 * runs), (GENERAL, 30_000, runs)]

    def means(part: object) -> list[Array]:
        return [
            np.array([ours(label, budget, count, f"without:{part}").mean() for label in labels])
            for labels, budget, count in suites
        ]

    whole = means(0)
    header("Without", "UF", "Others at 3,000", "Others at 30,000")
    for name, part in ABLATIONS.items():
        lesser = means(part if isinstance(part, str) else sum(1 << move for move in part))
        cells = []
        for (labels, _, _), after, before in zip(suites, lesser, whole, strict=True):
            ratios = after / before
            cells.append(
                f"{geometric_mean(ratios):.2f} ({ratios.max():.1f} on {labels[ratios.argmax()]})"
            )
        row(name, *cells)
