"""The private server behind local()."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from oomoga._errors import FailedPreconditionError, UnavailableError
from oomoga._settings import FilePath

_FOLDER_IN_USE = 3  # The server's exit code.
_STOP_SECONDS = 60


class LocalServer:
    """A child process on a Unix socket. It ends with this process, however that ends."""

    def __init__(self, data: FilePath | None) -> None:
        self._program = _find_program()
        self._data = Path(data or _default_data()).expanduser().absolute()
        self._folder = Path(tempfile.mkdtemp(prefix="oomoga-"))
        self._socket = self._folder / "socket"
        self.address = f"unix:{self._socket}"
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._stopped = False

    def start(self) -> None:
        """Returns when the server listens. Does nothing if it is running."""
        with self._lock:
            if self._stopped or (self._process and self._process.poll() is None):
                return
            self._end_process()
            log = self._folder / "log"
            options = ["--data", str(self._data), "--log-level", "warn", "--exit-with-stdin"]
            with log.open("wb") as output:
                process = self._process = subprocess.Popen(
                    [self._program, "--listen", self.address, *options],
                    stdin=subprocess.PIPE,
                    stdout=output,
                    stderr=output,
                    env={k: v for k, v in os.environ.items() if not k.startswith("OOMOGA_")},
                    # Ctrl-C must leave the server up, to take the last results.
                    start_new_session=True,
                )
            while not self._listening():
                if process.poll() == _FOLDER_IN_USE:
                    raise FailedPreconditionError(
                        f"another server is using {self._data}: close it, connect() to it, "
                        "or give local() another data folder"
                    )
                if process.returncode is not None:
                    reason = log.read_text(errors="replace").strip()[-2000:]
                    raise UnavailableError(f"{self._program} could not start: {reason}")
                time.sleep(0.01)

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            self._end_process()
            shutil.rmtree(self._folder, ignore_errors=True)

    def _end_process(self) -> None:
        if self._process is None:
            return
        # A signal, since forked children of this process may keep the pipe open.
        self._process.terminate()
        try:
            self._process.communicate(timeout=_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._process = None

    def _listening(self) -> bool:
        with socket.socket(socket.AF_UNIX) as probe:
            return probe.connect_ex(str(self._socket)) == 0


def _find_program() -> str:
    beside_python = str(Path(sys.executable).parent)
    program = shutil.which("oomoga-server") or shutil.which("oomoga-server", path=beside_python)
    if program is None:
        raise UnavailableError(
            "oomoga-server is not on PATH. Run './dev build' in a checkout of OOMOGA and add its "
            "build/bin to PATH, or install its Debian package; or use oomoga.connect() with a "
            "server that runs elsewhere"
        )
    return os.path.abspath(program)


def _default_data() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "oomoga"
