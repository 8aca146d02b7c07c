"""Chromium, and a server with its dashboard."""

import contextlib
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright
from support.server import Server, free_port

QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextlib.contextmanager
def chromium():
    program = shutil.which("chromium")
    assert program, "chromium is not on PATH"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET_FLAGS)
        with contextlib.closing(browser):
            yield browser


def with_dashboard(start_server, *flags, scheme="http"):
    """Starts a server that has `http_port` and `url` too."""
    port = free_port()
    server = start_server("--http", f"127.0.0.1:{port}", *flags)
    server.http_port = port
    server.url = f"{scheme}://127.0.0.1:{port}/"
    return server


@contextlib.contextmanager
def temporary_dashboard():
    """Such a server, for use outside pytest."""
    with tempfile.TemporaryDirectory() as folder:
        server = with_dashboard(lambda *flags: Server(Path(folder), *flags))
        with contextlib.closing(server):
            yield server.start()
