import contextlib
import itertools

import pytest
from support.server import Server


@pytest.fixture
def start_server(tmp_path):
    """Starts servers with the given flags, and stops them after the test."""
    numbers = itertools.count(1)
    with contextlib.ExitStack() as stack:

        def start(*flags, **options):
            server = Server(tmp_path / f"server{next(numbers)}", *flags, **options)
            stack.callback(server.close)
            return server.start()

        yield start


@pytest.fixture
def server(start_server):
    return start_server()
