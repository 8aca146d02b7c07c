"""Other optimizers, with their default settings. Each returns the points that it evaluated."""

import warnings
from typing import Any

import numpy as np
import optuna
from problems import Array, Problem, Variable
from pymoo.algorithms.moo.nsga2 import NSGA2, RankAndCrowding
from pymoo.core import variable as pymoo_variable
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize

optuna.logging.set_verbosity(optuna.logging.ERROR)
warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)

# pymoo's default of 100 would leave only ten generations; Optuna's default is 50.
PYMOO_POPULATION = 40


def value_of(variable: Variable, chosen: float) -> float:
    """Peers search a listed variable by its index, which keeps the order."""
    return variable.values[int(chosen)] if variable.values else chosen


def suggest(trial: optuna.Trial, name: str, variable: Variable) -> float:
    if variable.kind == "label":
        return trial.suggest_categorical(name, range(int(variable.high) + 1))
    if variable.kind == "listed":
        return value_of(variable, trial.suggest_int(name, 0, len(variable.values) - 1))
    if variable.kind == "integer":
        return trial.suggest_int(name, int(variable.low), int(variable.high))
    return trial.suggest_float(name, variable.low, variable.high, log=variable.kind == "log")


def run_optuna(sampler: str, problem: Problem, budget: int, seed: int) -> Array:
    """One trial at a time, so that the sampler knows every earlier result."""
    study = optuna.create_study(
        directions=["minimize"] * problem.counts()[0],
        sampler=getattr(optuna.samplers, sampler)(seed=seed),
    )
    points: list[list[float]] = []
    for _ in range(budget):
        trial = study.ask()
        points.append([suggest(trial, f"x{i}", v) for i, v in enumerate(problem.variables)])
        (objectives,), (constraints,) = problem.evaluate(np.array(points[-1:]))
        if np.isnan(objectives[0]):
            study.tell(trial, state=optuna.trial.TrialState.FAIL)
            continue
        for index, value in enumerate(constraints):
            trial.set_constraint(f"c{index}", value)
        study.tell(trial, list(objectives))
    return np.array(points)


def to_pymoo(variable: Variable) -> Any:
    if variable.kind == "label":
        return pymoo_variable.Choice(options=list(range(int(variable.high) + 1)))
    if variable.kind == "listed":
        return pymoo_variable.Integer(bounds=(0, len(variable.values) - 1))
    if variable.kind == "integer":
        return pymoo_variable.Integer(bounds=(int(variable.low), int(variable.high)))
    return pymoo_variable.Real(bounds=(0, 1))


def run_pymoo(problem: Problem, budget: int, seed: int) -> Array:
    variables = {f"x{i}": variable for i, variable in enumerate(problem.variables)}
    continuous = [variable.kind in ("real", "log") for variable in problem.variables]
    points: list[Array] = []

    def evaluate(rows: Any, out: dict[str, Array], *_: Any, **__: Any) -> None:
        if not all(continuous):
            rows = [[row[name] for name in variables] for row in rows]
        chosen = np.array(rows, dtype=float)
        for i, variable in enumerate(problem.variables):
            if continuous[i]:
                chosen[:, i] = variable.from_unit(chosen[:, i])
            else:
                chosen[:, i] = [value_of(variable, value) for value in chosen[:, i]]
        points.extend(chosen)
        objectives, constraints = problem.evaluate(chosen)
        # One more constraint tells pymoo of failures.
        failed = np.where(np.isnan(objectives[:, 0]), 1e30, 0)
        out["F"] = np.nan_to_num(objectives, nan=1e30)
        out["G"] = np.column_stack([np.nan_to_num(constraints), failed])

    num_objectives, num_constraints = problem.counts()
    if all(continuous):
        space: dict[str, Any] = {"n_var": len(variables), "xl": 0, "xu": 1}
        algorithm = NSGA2(pop_size=PYMOO_POPULATION)
    else:
        space = {"vars": {name: to_pymoo(variable) for name, variable in variables.items()}}
        algorithm = MixedVariableGA(pop_size=PYMOO_POPULATION, survival=RankAndCrowding())
    peer = PymooProblem(n_obj=num_objectives, n_ieq_constr=num_constraints + 1, **space)
    peer._evaluate = evaluate
    minimize(peer, algorithm, ("n_eval", budget), seed=seed)
    return np.array(points[:budget])
