"""The Evaluate stream, carried on across broken connections."""

import queue
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import grpc

from oomoga._connection import Connection, Retry
from oomoga._leases import MAX_BATCH
from oomoga._outbox import split, warn_of_conflicts
from oomoga._proto import job_pb2, service_pb2

# A stream that lasted this long had reached a server, even if that had nothing to say.
_ESTABLISHED_SECONDS = 20


@dataclass(frozen=True)
class StreamEvent:
    """A reply; or, without one, the end of the stream."""

    reply: bytes | None = None
    error: grpc.RpcError | None = None


class Stream:
    """Owned by one thread, which passes each event that `post` gets back to handle().

    Attributes:
        held: The trials that were received, and have no result yet.
        unacknowledged: By trial, the results that have no receipt yet.
        active: Neither over nor broken for good.
    """

    def __init__(
        self, connection: Connection, job_id: str, worker: str, post: Callable[[StreamEvent], None]
    ) -> None:
        self.held: set[int] = set()
        self.unacknowledged: dict[int, job_pb2.Result] = {}
        self.active = False
        self._job_id = job_id
        self._worker = worker
        self._post = post
        self._retry = Retry(connection, "Evaluate")
        self._capacity = 0
        self._requests: queue.SimpleQueue[service_pb2.EvaluateRequest | None] = queue.SimpleQueue()
        self._call: Any = None
        self._opened = 0.0

    def open(self, capacity: int) -> None:
        self._capacity = min(capacity, MAX_BATCH)
        self._requests = queue.SimpleQueue()
        self._requests.put(
            service_pb2.EvaluateRequest(
                job=self._job_id,
                worker=self._worker,
                capacity=self._capacity,
                held_trial_ids=sorted(self.held | self.unacknowledged.keys())[:MAX_BATCH],
            )
        )
        self._write(self.unacknowledged.values())
        self._opened = time.monotonic()
        self._call = self._retry.start(iter(self._requests.get, None))
        threading.Thread(
            target=self._read, args=(self._call,), name="oomoga-stream", daemon=True
        ).start()
        self.active = True

    def resize(self, capacity: int) -> None:
        capacity = min(capacity, MAX_BATCH)
        if capacity != self._capacity:
            self._capacity = capacity
            self._requests.put(service_pb2.EvaluateRequest(capacity=capacity))

    def send(self, results: Sequence[job_pb2.Result]) -> None:
        self.unacknowledged.update({result.trial_id: result for result in results})
        self.held.difference_update(result.trial_id for result in results)
        self._write(results)

    def handle(self, event: StreamEvent) -> list[job_pb2.Candidate]:
        """Returns the new candidates. Raises when the stream cannot go on."""
        if event.reply is None:
            self.close()
            if event.error is not None:
                if time.monotonic() - self._opened > _ESTABLISHED_SECONDS:
                    self._retry.reset()
                self._retry.recover(event.error)
                self.open(self._capacity)
            return []
        self._retry.reset()
        reply = service_pb2.EvaluateResponse.FromString(event.reply)
        warn_of_conflicts(reply.receipts)
        fresh = [
            candidate
            for candidate in reply.candidates
            if candidate.trial_id not in self.held and candidate.trial_id not in self.unacknowledged
        ]
        for receipt in reply.receipts:
            self.unacknowledged.pop(receipt.trial_id, None)
        self.held.update(candidate.trial_id for candidate in fresh)
        return fresh

    def close(self) -> None:
        self.active = False
        if self._call is not None:
            self._call.cancel()
        self._requests.put(None)

    def _write(self, results: Iterable[job_pb2.Result]) -> None:
        for part in split(results):
            self._requests.put(service_pb2.EvaluateRequest(results=part))

    def _read(self, call: Any) -> None:
        try:
            for reply in call:
                self._post(StreamEvent(reply))
        except grpc.RpcError as error:
            self._post(StreamEvent(error=error))
        else:
            self._post(StreamEvent())
