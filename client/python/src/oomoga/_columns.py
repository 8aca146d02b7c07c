"""Translates between a job's named values and the arrays that travel."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from oomoga._errors import InvalidArgumentError, import_extra
from oomoga._fields import enum_names, invalid, to_number
from oomoga._proto import job_pb2, spec_pb2
from oomoga._records import Params, Trial, time_of

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_STATES = enum_names(job_pb2.TrialState.DESCRIPTOR)
_ORIGINS = enum_names(job_pb2.TrialOrigin.DESCRIPTOR)
_MAX_FAILURE_BYTES = 4096  # What the server keeps.


class Columns:
    """The variables, objectives and constraints of one job."""

    def __init__(self, spec: spec_pb2.JobSpec) -> None:
        self.variables = [variable.name for variable in spec.variables]
        self.objectives = [objective.name for objective in spec.objectives]
        self.outputs = self.objectives + [constraint.name for constraint in spec.constraints]
        self.labels = {v.name: list(v.choices) for v in spec.variables if v.choices}
        self._whole = [variable.name for variable in spec.variables if _is_whole(variable)]

    def params(self, variables: Sequence[float]) -> Params:
        params: Params = dict(zip(self.variables, variables, strict=True))
        for name in self._whole:
            params[name] = int(params[name])
        for name, labels in self.labels.items():
            params[name] = labels[int(params[name])]
        return params

    def trial(self, message: job_pb2.Trial) -> Trial:
        return Trial(
            id=message.id,
            params=self.params(message.variables),
            values=dict(
                zip(self.outputs, [*message.objectives, *message.constraints], strict=False)
            ),
            state=_STATES[message.state],
            feasible=message.feasible,
            violation=message.violation,
            error=message.error,
            origin=_ORIGINS.get(message.origin, "optimizer"),
            attempts=message.attempts,
            worker=message.worker,
            start_time=time_of(message, "start_time"),
            finish_time=time_of(message, "finish_time"),
        )

    def result(self, trial_id: int, outcome: Any) -> job_pb2.Result:
        """`outcome` is values by name or in declared order, a lone number, or an exception."""
        if isinstance(outcome, BaseException):
            return failure(trial_id, describe(outcome))
        path = f"the result of trial {trial_id}"
        if hasattr(outcome, "keys"):
            values = self._pick(outcome, path)
        elif outcome is None or isinstance(outcome, str | bytes | set):
            raise invalid(path, outcome, f"must hold {self._wanted()}")
        else:
            try:
                values = list(outcome)
            except TypeError:
                values = [outcome]
            if len(values) != len(self.outputs):
                raise invalid(path, outcome, f"must hold {self._wanted()}")
        named = zip(self.outputs, values, strict=True)
        return self._result(trial_id, [to_number(v, f"{name} in {path}") for name, v in named])

    def matrix(self, candidates: Sequence[job_pb2.Candidate]) -> NDArray[np.float64]:
        rows = [candidate.variables[:] for candidate in candidates]
        array: NDArray[np.float64] = import_extra("numpy", "numpy").array(rows, dtype=float)
        return array.reshape(len(rows), len(self.variables))

    def results(self, trial_ids: Sequence[int], outcome: Any) -> list[job_pb2.Result]:
        """`outcome` is an array with a row for each trial, columns by name, or an exception."""
        if isinstance(outcome, BaseException):
            text = describe(outcome)
            return [failure(trial_id, text) for trial_id in trial_ids]
        numpy = import_extra("numpy", "numpy")
        path = "the batch's result"
        columns = self._pick(outcome, path) if hasattr(outcome, "keys") else None
        try:
            array = numpy.asarray(
                outcome if columns is None else numpy.column_stack(columns), float
            )
        except (TypeError, ValueError) as error:
            raise InvalidArgumentError(f"{path} is not an array of numbers: {error}") from None
        shape = (len(trial_ids), len(self.outputs))
        if array.shape != shape and not (shape[1] == 1 and array.shape == shape[:1]):
            rule = f"must be {shape}: for each trial a row with {self._wanted()}"
            raise invalid(f"the shape of {path}", array.shape, rule)
        return list(map(self._result, trial_ids, array.reshape(shape).tolist()))

    def _result(self, trial_id: int, values: list[float]) -> job_pb2.Result:
        split = len(self.objectives)
        return job_pb2.Result(
            trial_id=trial_id, objectives=values[:split], constraints=values[split:]
        )

    def _pick(self, outcome: Mapping[Any, Any], path: str) -> list[Any]:
        find = finder(outcome)
        values = [find(name) for name in self.outputs]
        missing = [name for name, v in zip(self.outputs, values, strict=True) if v is None]
        if missing:
            raise invalid(path, outcome, f"lacks a value for {', '.join(missing)}")
        return values

    def _wanted(self) -> str:
        return f"{len(self.outputs)} value(s): {', '.join(self.outputs)}"


def finder(row: Mapping[Any, Any]) -> Callable[[str], Any]:
    """Looks names up as the server compares them, without regard to letter case."""
    exact = dict(row)
    folded = {str(key).lower(): value for key, value in exact.items()}
    return lambda name: exact[name] if name in exact else folded.get(name.lower())


def describe(error: BaseException) -> str:
    return "".join(traceback.format_exception(error)).strip()


def failure(trial_id: int, text: str) -> job_pb2.Result:
    tail = text.encode(errors="backslashreplace")[-_MAX_FAILURE_BYTES:]
    return job_pb2.Result(trial_id=trial_id, failure=tail.decode(errors="ignore"))


def _is_whole(variable: spec_pb2.Variable) -> bool:
    if variable.numeric_choices:
        return all(choice.is_integer() for choice in variable.numeric_choices)
    return variable.type == spec_pb2.VARIABLE_TYPE_INTEGER
