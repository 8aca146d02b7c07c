"""Problems for the small-budget benchmark.

The engineering formulas are the usual ones of the design literature, most of them as collected in
the RE suite (Tanabe and Ishibuchi, 2020), here with their constraints kept as constraints.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pymoo.problems import get_problem
from pymoo.problems.multi.clutch import Clutch
from pymoo.problems.multi.wrm import WRM

Array = NDArray[np.float64]
# From a row for each variable to the rows of objectives (minimized) and constraints (met at <= 0).
Formula = Callable[[Array], tuple[Sequence[Array], Sequence[Array]]]


@dataclass(frozen=True)
class Variable:
    """A label is a whole number from 0; a listed variable has `values`."""

    low: float
    high: float
    kind: Literal["real", "log", "integer", "listed", "label"] = "real"
    values: tuple[float, ...] = ()

    def from_unit(self, unit: Array) -> Array:
        if self.kind == "real":
            return self.low + unit * (self.high - self.low)
        if self.kind == "log":
            return np.asarray(self.low * (self.high / self.low) ** unit)
        values = np.array(self.values or np.arange(self.low, self.high + 1), dtype=float)
        return np.asarray(values[np.minimum((unit * len(values)).astype(int), len(values) - 1)])


@dataclass(frozen=True)
class Problem:
    name: str
    variables: Sequence[Variable]
    formula: Formula
    # Whether the problem was kept out of sight while the optimizer was designed.
    held_out: bool = False

    def evaluate(self, points: Array) -> tuple[Array, Array]:
        """Objectives and constraints, a row for each point. A failed row is all NaN."""
        with np.errstate(all="ignore"):
            objectives, constraints = self.formula(np.asarray(points, dtype=float).T)
        values = np.column_stack([*objectives, *constraints])
        values[~np.isfinite(values).all(axis=1)] = np.nan
        return values[:, : len(objectives)], values[:, len(objectives) :]

    def from_unit(self, units: Array) -> Array:
        return np.column_stack([v.from_unit(units[:, i]) for i, v in enumerate(self.variables)])

    def counts(self) -> tuple[int, int]:
        """The numbers of objectives and constraints."""
        f, g = self.evaluate(self.from_unit(np.full((1, len(self.variables)), 0.5)))
        return f.shape[1], g.shape[1]


def listed(*values: float) -> Variable:
    return Variable(values[0], values[-1], "listed", values)


def from_pymoo(name: str, held_out: bool = False, **options: int) -> Problem:
    own = {"clutch": Clutch, "water": WRM}
    peer = own[name]() if name in own else get_problem(name, **options)
    whole = peer.vtype is int

    def formula(x: Array) -> tuple[list[Array], list[Array]]:
        out: dict[str, Array] = {}
        peer._evaluate(x.T.astype(int) if whole else x.T, out)
        columns = [np.asarray(out.get(key, [])) for key in "FG"]
        f, g = (list(c.reshape(x.shape[1], -1).T) if c.size else [] for c in columns)
        return f, g

    variables = [
        Variable(float(low), float(high), "integer" if whole else "real")
        for low, high in zip(peer.xl, peer.xu, strict=True)
    ]
    return Problem(name, variables, formula, held_out)


def coil_spring(x: Array) -> tuple[list[Array], list[Array]]:
    turns, coil, wire = x
    index = coil / wire
    stress = 8000 * ((4 * index - 1) / (4 * index - 4) + 0.615 / index) * coil / (np.pi * wire**3)
    rate = 11.5e6 * wire**4 / (8 * turns * coil**3)
    volume = np.pi**2 * coil * wire**2 * (turns + 2) / 4
    length = 1000 / rate + 1.05 * (turns + 2) * wire
    limits = [stress - 189e3, length - 14, 3 - index, 300 / rate - 6, 1.25 - 700 / rate]
    return [volume, stress], [*limits, coil + wire - 3, volume - 30]


def speed_reducer(x: Array) -> tuple[list[Array], list[Array]]:
    face, module, teeth, span1, span2, shaft1, shaft2 = x
    pitch = module * teeth
    weight = (
        0.7854 * face * module**2 * (10 * teeth**2 / 3 + 14.933 * teeth - 43.0934)
        - 1.508 * face * (shaft1**2 + shaft2**2)
        + 7.477 * (shaft1**3 + shaft2**3)
        + 0.7854 * (span1 * shaft1**2 + span2 * shaft2**2)
    )
    stress1 = np.sqrt((745 * span1 / pitch) ** 2 + 1.69e7) / (0.1 * shaft1**3)
    stress2 = np.sqrt((745 * span2 / pitch) ** 2 + 1.575e8) / (0.1 * shaft2**3)
    return [weight, stress1], [
        27 / (face * module * pitch) - 1,
        397.5 / (face * pitch**2) - 1,
        1.93 * span1**3 / (pitch * shaft1**4) - 1,
        1.93 * span2**3 / (pitch * shaft2**4) - 1,
        pitch - 40,
        face / module - 12,
        5 - face / module,
        1.9 - span1 + 1.5 * shaft1,
        1.9 - span2 + 1.1 * shaft2,
        stress1 - 1300,
        stress2 - 1100,
    ]


def disc_brake(x: Array) -> tuple[list[Array], list[Array]]:
    inner, outer, force, faces = x
    squares, cubes = outer**2 - inner**2, outer**3 - inner**3
    return [4.9e-5 * squares * (faces - 1), 9.82e6 * squares / (force * faces * cubes)], [
        20 - outer + inner,
        force / (3.14 * squares) - 0.4,
        2.22e-3 * force * cubes / squares**2 - 1,
        900 - 2.66e-2 * force * faces * cubes / squares,
    ]


def pressure_vessel(x: Array) -> tuple[list[Array], list[Array]]:
    shell, head, radius, length = x[0] / 16, x[1] / 16, x[2], x[3]
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    cost += shell**2 * (3.1661 * length + 19.84 * radius)
    volume = np.pi * radius**2 * (length + 4 * radius / 3)
    return [cost, -volume], [0.0193 * radius - shell, 0.00954 * radius - head]


def cantilever(x: Array) -> tuple[list[Array], list[Array]]:
    """Our own: a two-part hollow beam, with a choice of material and of round or square tube."""
    material, shape = x[0].astype(int), x[1].astype(int)
    modulus = np.array([70e3, 210e3, 45e3, 114e3, 100e3])[material]
    density = np.array([2.7, 7.85, 1.8, 4.4, 8.5])[material]
    strength = np.array([240, 350, 130, 830, 200])[material]
    outer, wall = x[2:4], x[4:6]
    area = np.array([np.pi / 4, 1])[shape] * (outer**2 - (outer - 2 * wall) ** 2)
    inertia = np.array([np.pi / 64, 1 / 12])[shape] * (outer**4 - (outer - 2 * wall) ** 4)
    root, tip = 1000 * x[6], 1000 * (1 - x[6])
    mass = 1e-6 * density * (area[0] * root + area[1] * tip)
    sag = 2000 / (3 * modulus) * ((1e9 - tip**3) / inertia[0] + tip**3 / inertia[1])
    stresses = [1e6 * outer[0] / inertia[0], 1000 * tip * outer[1] / inertia[1]]
    return [mass, sag], [*(s / strength - 1 for s in stresses), *(outer / wall - 40), sag - 15]


def low_pass(x: Array) -> tuple[list[Array], list[Array]]:
    """Our own: a Sallen-Key filter's error up to 1 kHz against its gain at 5 kHz, in dB."""
    r1, r2, c1, c2 = x
    s = 2j * np.pi * np.array([200, 400, 600, 800, 1000, 5000])[:, None]
    gain = -20 * np.log10(np.abs(1 + s * c2 * (r1 + r2) + s**2 * r1 * r2 * c1 * c2))
    error = np.abs(gain[:-1]).max(axis=0)
    return [error, gain[-1]], [error - 3, gain[-1] + 10]


def fragile_valley(x: Array) -> tuple[list[Array], list[Array]]:
    """Our own: two rotated, ill-conditioned bowls. The simulator fails in about half the box."""
    size = len(x)
    mirror = np.sin(np.arange(1, size + 1) * 2.3)
    rotation = np.eye(size) - 2 * np.outer(mirror, mirror) / (mirror @ mirror)
    stretch = np.geomspace(1, 10, size)[:, None] * (rotation @ rotation[::-1])
    centres = 0.4 * np.cos(np.outer([1.1, 2.9], np.arange(1, size + 1)))
    failure = np.where(x[0] + x[1] - x[2] > 0.3, np.nan, 0)
    return [((stretch @ (x - c[:, None])) ** 2).sum(axis=0) + failure for c in centres], []


def box(*bounds: tuple[float, float]) -> list[Variable]:
    return [Variable(low, high) for low, high in bounds]


WIRES = listed(0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5)
WALLS = listed(1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)

PROBLEMS = [
    from_pymoo("welded_beam"),
    from_pymoo("carside"),
    Problem("coil_spring", [Variable(1, 70, "integer"), Variable(0.6, 3), WIRES], coil_spring),
    Problem(
        "speed_reducer",
        [
            *box((2.6, 3.6), (0.7, 0.8)),
            Variable(17, 28, "integer"),
            *box((7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)),
        ],
        speed_reducer,
    ),
    Problem(
        "cantilever",
        [
            Variable(0, 4, "label"),
            Variable(0, 1, "label"),
            *box((20, 100), (20, 100)),
            *[WALLS] * 2,
            Variable(0.2, 0.8),
        ],
        cantilever,
    ),
    Problem("fragile_valley", box(*[(-1, 1)] * 10), fragile_valley),
    from_pymoo("osy"),
    from_pymoo("kursawe"),
    from_pymoo("dtlz2", n_var=8, n_obj=3),
    from_pymoo("truss2d", held_out=True),
    from_pymoo("clutch", held_out=True),
    Problem(
        "disc_brake",
        [*box((55, 80), (75, 110), (1000, 3000)), Variable(2, 20, "integer")],
        disc_brake,
        held_out=True,
    ),
    Problem(
        "pressure_vessel",
        [*[Variable(1, 100, "integer")] * 2, *box((10, 200), (10, 240))],
        pressure_vessel,
        held_out=True,
    ),
    Problem(
        "low_pass",
        [*[Variable(1e3, 1e5, "log")] * 2, *[Variable(1e-9, 1e-7, "log")] * 2],
        low_pass,
        held_out=True,
    ),
    from_pymoo("tnk", held_out=True),
    from_pymoo("zdt3", held_out=True, n_var=12),
]
