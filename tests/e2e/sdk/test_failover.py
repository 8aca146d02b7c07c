import contextlib
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import oomoga
import pytest
from ops.postgres import Postgres


@pytest.fixture(scope="module")
def postgres():
    with contextlib.closing(Postgres()) as server:
        yield server


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP])
def test_work_moves_to_the_standby(postgres, start_server, spec, simulate, blow):
    flags = ("--database", postgres.create_database(), "--failover-time", "3")
    active = start_server(*flags)
    oomoga.connect(active.address, timeout=60).close()
    standby = start_server(*flags)
    seen, lock = [], threading.Lock()

    def evaluate(params):
        with lock:
            seen.append(params["x"])
            if len(seen) == 20:
                active.process.send_signal(blow)
        return simulate(params)

    with oomoga.connect([standby.address, active.address], timeout=60) as client:
        job = client.create_job(spec(60, lease=20))
        with ThreadPoolExecutor(8) as pool:
            job.optimize(evaluate, executor=pool)
        assert sorted(seen) == sorted(t.params["x"] for t in job.history("completed"))
        assert len(seen) == 60
    active.kill()
