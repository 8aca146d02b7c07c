"""A real oomoga-server process on loopback."""

import os
import signal
import socket
import subprocess
import time
from pathlib import Path

import grpc

from support.stubs import ROOT, rpc

BIN = Path(os.environ.get("OOMOGA_TEST_BIN", ROOT / "build" / "bin")).resolve()
CHANNEL_OPTIONS = [
    ("grpc.enable_http_proxy", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 200),
    ("grpc.use_local_subchannel_pool", 1),
]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, timeout=60):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return value


class Server:
    """Keeps its address and data across restarts. `stub` has no credentials."""

    def __init__(self, folder, *flags, env=None, prefix=()):
        folder.mkdir(parents=True, exist_ok=True)
        self.data = folder / "data"
        self.log = folder / "server.log"
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        store = [] if "--database" in flags else ["--data", self.data]
        self.command = [*prefix, BIN / "oomoga-server", "--listen", self.address, *store, *flags]
        self.env = {**os.environ, **(env or {})}
        self.process = None
        self.channel = grpc.insecure_channel(self.address, CHANNEL_OPTIONS)
        self.stub = rpc.OomogaServiceStub(self.channel)

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, env=self.env)
        wait_until(self._listening)
        return self

    def _listening(self):
        assert self.process.poll() is None, self.log.read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        """Sends SIGTERM, and checks for a clean exit, which also means no sanitizer report."""
        self.process.send_signal(signal.SIGCONT)
        self.process.terminate()
        try:
            assert self.process.wait(60) == 0, self.log.read_text()
        finally:
            self.kill()

    def restart(self):
        """Kills the server without warning, starts it again, and reconnects `stub`."""
        self.kill()
        self.start()
        self.channel.close()
        self.channel = grpc.insecure_channel(self.address, CHANNEL_OPTIONS)
        self.stub = rpc.OomogaServiceStub(self.channel)

    def close(self):
        self.channel.close()
        if self.process and self.process.returncode is None:
            self.stop()
