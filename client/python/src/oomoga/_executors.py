"""What optimize() needs to know of an executor beyond the standard interface."""

import functools
import os
import pickle
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from typing import Any

from oomoga._columns import describe
from oomoga._fields import invalid


class RemoteError(Exception):
    """Carries the text of an exception from another process."""


class InlineExecutor(Executor):
    """Runs each call at once, on the calling thread, where Ctrl-C and debuggers reach it."""

    _max_workers = 1

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future.set_result(fn(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


def size_of(executor: Any) -> int:
    """How many calls the executor runs at once, now. The interface has no way to ask."""
    dask_client = getattr(executor, "_client", executor)
    if callable(getattr(dask_client, "nthreads", None)):
        return sum(dask_client.nthreads().values())
    for name in ("_max_workers", "max_workers", "num_workers"):
        if isinstance(size := getattr(executor, name, None), int):
            return size
    return os.cpu_count() or 1


def prepare(fn: Callable[[Any], Any], executor: Executor) -> Callable[[Any], Any]:
    """Returns what to submit. Refuses a function that would fail every trial."""
    if not callable(fn):
        raise invalid("fn", fn, "must be a function")
    if type(executor).submit is not ProcessPoolExecutor.submit:
        return fn
    try:
        pickle.dumps(fn)
    except Exception as error:
        rule = f"a process pool needs a function defined at the top of a module ({error})"
        raise invalid("fn", fn, rule) from None
    return functools.partial(_call_in_process, fn)


def _call_in_process(fn: Callable[[Any], Any], argument: Any) -> Any:
    # An exception that cannot be unpickled would break the whole pool.
    try:
        return fn(argument)
    except Exception as error:
        return RemoteError(describe(error))
