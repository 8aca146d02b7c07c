import contextlib
import subprocess

import pytest
from ops.postgres import Postgres
from ops.tools import run_server


@pytest.fixture(scope="session")
def postgres():
    with contextlib.closing(Postgres()) as server:
        yield server


@pytest.fixture(autouse=True)
def private_state(monkeypatch, tmp_path):
    """Workers keep unsent results here."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def database(postgres):
    """The URL of an empty database."""
    return postgres.create_database()


@pytest.fixture(scope="session")
def credentials(tmp_path_factory):
    folder = tmp_path_factory.mktemp("credentials")
    assert run_server("credentials", folder).returncode == 0
    return folder


@pytest.fixture
def spawn():
    """As subprocess.Popen, but kills the process after the test."""
    with contextlib.ExitStack() as stack:

        def start(command, **options):
            process = stack.enter_context(subprocess.Popen(command, **options))
            stack.callback(process.kill)
            return process

        yield start
