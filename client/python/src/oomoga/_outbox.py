"""Delivers results, and keeps on the client's disk those that cannot be delivered."""

import contextlib
import os
import uuid
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from google.protobuf.message import DecodeError

from oomoga._connection import Connection, log
from oomoga._errors import InvalidArgumentError, NotFoundError
from oomoga._leases import MAX_BATCH
from oomoga._proto import job_pb2, service_pb2

_MAX_REQUEST_BYTES = 1 << 20


class Outbox:
    """For one job. Thread-safe; several processes may share the saved results."""

    def __init__(self, connection: Connection, job: job_pb2.Job, worker: str) -> None:
        self._connection = connection
        self._job_id = job.id
        self._worker = worker
        # The time tells apart jobs of different servers that have the same id.
        self._prefix = f"{job.id.encode().hex()[:64]}-{job.status.create_time.ToMilliseconds()}"
        self._check_saved = True

    def send(
        self, results: Sequence[job_pb2.Result], retry_timeout: float | None = None
    ) -> list[job_pb2.Receipt]:
        """Returns when all are acknowledged. Whatever else ends it, the rest are saved."""
        receipts: list[job_pb2.Receipt] = []
        refusals: list[Exception] = []
        try:
            for part in split(results):
                receipts += self._tell(part, refusals, retry_timeout)
        except BaseException:
            told = {receipt.trial_id for receipt in receipts}
            self.save([result for result in results if result.trial_id not in told])
            raise
        if refusals:
            raise refusals[0]
        return receipts

    def save(self, results: Sequence[job_pb2.Result]) -> None:
        if not results:
            return
        request = service_pb2.TellRequest(job=self._job_id, results=results)
        try:
            path = _folder() / f"{self._prefix}-{uuid.uuid4().hex}.binpb"
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with path.with_suffix(".part").open("wb") as file:
                file.write(request.SerializeToString())
                file.flush()
                os.fsync(file.fileno())
            path.with_suffix(".part").replace(path)
        except (OSError, RuntimeError) as error:
            log.error("could not deliver or save these results (%s):\n%s", error, request)
            return
        self._check_saved = True
        log.warning(
            "saved %d undelivered result(s) in %s; they are sent when work on the job resumes",
            len(results),
            path,
        )

    def send_saved(self) -> None:
        """Delivers what this or an earlier process saved."""
        if not self._check_saved:
            return
        paths = []
        with contextlib.suppress(OSError, RuntimeError):
            paths = sorted(_folder().glob(f"{self._prefix}-*.binpb"))
        for path in paths:
            try:
                results = service_pb2.TellRequest.FromString(path.read_bytes()).results
            except FileNotFoundError:  # Another process has delivered it.
                continue
            except (OSError, DecodeError) as error:
                log.warning("cannot read the saved results in %s: %s", path, error)
                continue
            refusals: list[Exception] = []
            for part in split(results):
                self._tell(part, refusals, None)
            for refusal in refusals:
                log.warning("a saved result was refused: %s", refusal)
            path.unlink(missing_ok=True)
        self._check_saved = False

    def _tell(
        self, results: list[job_pb2.Result], refusals: list[Exception], retry_timeout: float | None
    ) -> list[job_pb2.Receipt]:
        request = service_pb2.TellRequest(job=self._job_id, results=results, worker=self._worker)
        try:
            reply = self._connection.call(request, service_pb2.TellResponse, retry_timeout)
        except (InvalidArgumentError, NotFoundError) as error:
            if len(results) == 1 or not self._job_exists():
                refusals.append(error)
                return []
            # One bad result refuses its whole call, and must not take the others with it.
            halves = results[: len(results) // 2], results[len(results) // 2 :]
            return [r for half in halves for r in self._tell(half, refusals, retry_timeout)]
        warn_of_conflicts(reply.receipts)
        return list(reply.receipts)

    def _job_exists(self) -> bool:
        try:
            request = service_pb2.GetJobRequest(job=self._job_id)
            self._connection.call(request, service_pb2.GetJobResponse)
        except NotFoundError:
            return False
        return True


def split(results: Iterable[job_pb2.Result]) -> Iterator[list[job_pb2.Result]]:
    """Parts that each fit in one request."""
    part: list[job_pb2.Result] = []
    size = 0
    for result in results:
        part.append(result)
        size += result.ByteSize()
        if len(part) == MAX_BATCH or size >= _MAX_REQUEST_BYTES:
            yield part
            part, size = [], 0
    if part:
        yield part


def warn_of_conflicts(receipts: Iterable[job_pb2.Receipt]) -> None:
    for receipt in receipts:
        if receipt.verdict == job_pb2.VERDICT_CONFLICT:
            log.warning("the result of trial %d was refused: %s", receipt.trial_id, receipt.message)


def _folder() -> Path:
    state = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(state) / "oomoga" / "unsent"
