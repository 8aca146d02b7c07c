"""Generates the API's Python stubs as a user would, and imports them.

They go in a package of their own, so that they cannot clash with the SDK's `oomoga`.
"""

import atexit
import importlib
import shutil
import sys
import tempfile
from pathlib import Path

import grpc_tools
from grpc_tools import protoc

ROOT = Path(__file__).resolve().parents[3]


def generate(folder):
    """Writes unmodified stubs, for `import oomoga.v1.service_pb2`, into the folder."""
    include = Path(grpc_tools.__file__).parent / "_proto"
    files = sorted(str(file) for file in (ROOT / "proto").rglob("*.proto"))
    options = [f"-I{ROOT / 'proto'}", f"-I{include}", f"--python_out={folder}"]
    assert protoc.main(["protoc", *options, f"--grpc_python_out={folder}", *files]) == 0


def _load():
    folder = Path(tempfile.mkdtemp(prefix="oomoga-stubs-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    generate(folder)
    package = (folder / "oomoga" / "v1").rename(folder / "oomoga_stubs")
    for file in package.glob("*.py"):
        file.write_text(file.read_text().replace("from oomoga.v1 import", "from . import"))
    sys.path.append(str(folder))
    names = ("spec_pb2", "job_pb2", "service_pb2", "service_pb2_grpc")
    return [importlib.import_module(f"oomoga_stubs.{name}") for name in names]


spec_pb, job_pb, pb, rpc = _load()
