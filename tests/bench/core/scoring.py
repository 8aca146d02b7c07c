"""Reference fronts, and the score of a run against them."""

import moocore
import numpy as np
from numpy.typing import NDArray
from problems import Array, Problem

REFERENCE_POINTS = 1000


def feasible_front(problem: Problem, points: Array) -> tuple[NDArray[np.intp], Array]:
    """The rows that are feasible and non-dominated: their indices, and their objectives."""
    objectives, constraints = problem.evaluate(points)
    rows = np.flatnonzero((constraints <= 0).all(axis=1) & ~np.isnan(objectives[:, 0]))
    if len(rows):
        rows = rows[moocore.is_nondominated(objectives[rows])]
    return rows, objectives[rows]


def spread(front: Array, count: int) -> list[int]:
    """Rows chosen by farthest point, starting with the best in each objective."""
    scaled = (front - front.min(axis=0)) / (np.ptp(front, axis=0) + 1e-300)
    chosen: list[int] = []
    distance = np.full(len(front), np.inf)
    while len(chosen) < count and distance.max() > 0:
        k = len(chosen)
        chosen.append(int(scaled[:, k].argmin() if k < front.shape[1] else distance.argmax()))
        distance = np.minimum(distance, ((scaled - scaled[chosen[-1]]) ** 2).sum(axis=1))
    return chosen


def reference_front(problem: Problem) -> Array:
    """The front after a million evaluations of a plain search that no contender shares."""
    random = np.random.default_rng(0)
    size, brood = len(problem.variables), 4000
    units = random.random((200_000, size))
    for _ in range(200):
        rows, front = feasible_front(problem, problem.from_unit(units))
        elite = units[rows[np.argsort(front[:, 0])]]
        if len(elite) > brood:
            cells = np.floor(4000 ** (1 / (front.shape[1] - 1)) * front / np.ptp(front, axis=0) / 2)
            kept = {*np.unique(cells, axis=0, return_index=True)[1], *front.argmin(axis=0)}
            elite = units[rows[sorted(kept, key=lambda row: front[row, 0])]]
        a, b, c = (elite[random.integers(len(elite), size=brood)] for _ in range(3))
        a[: brood // 10] = units[rows[random.choice(front.argmin(axis=0), brood // 10)]]
        step = np.where(random.random((brood, 1)) < 0.5, b - c, random.normal(size=a.shape))
        step *= 10 ** random.uniform(-3, 0, (brood, 1))
        moved = random.random(a.shape) < random.uniform(0.1, 1.5, (brood, 1))
        units = np.vstack([elite, np.clip(a + moved * step, 0, 1)])
    front = feasible_front(problem, problem.from_unit(units))[1]
    # Points that win by a negligible trade-off would stretch the scale.
    scaled = (front - front.min(axis=0)) / np.ptp(front, axis=0)
    front = front[moocore.is_nondominated(scaled + 1e-4 * scaled.sum(axis=1, keepdims=True))]
    return np.asarray(front[spread(front, REFERENCE_POINTS)])


def igd_plus(problem: Problem, points: Array, reference: Array) -> float:
    """Of everything evaluated, in units of the reference front's extent. No front: infinite."""
    front = feasible_front(problem, points)[1]
    if not len(front):
        return np.inf
    extent = np.ptp(reference, axis=0)
    return float(moocore.igd_plus(front / extent, ref=reference / extent))
