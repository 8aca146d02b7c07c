"""The real oomoga program, run as a user would."""

import csv
import io
import json
import os
import subprocess

from support.server import BIN

BRACKET = """\
name: bracket
variables:
  - {name: width, min: 1, max: 5}
  - {name: ribs, type: integer, min: 0, max: 8}
  - {name: alloy, choices: [steel, aluminium]}
objectives:
  - {name: mass}
  - {name: stiffness, goal: maximize}
constraints:
  - {name: stress, max: 250}
evaluations: 12
seed: 1
"""


def rows(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


class Cli:
    """Works in `folder`, which also takes the default data folder."""

    def __init__(self, folder):
        self.folder = folder
        self.env = {k: v for k, v in os.environ.items() if not k.startswith("OOMOGA_")}
        self.env |= {
            "XDG_DATA_HOME": str(folder / "share"),
            "XDG_STATE_HOME": str(folder / "state"),
        }
        self.processes = []

    def start(self, *arguments, env=None, program=BIN / "oomoga", **options):
        pipes = {name: subprocess.PIPE for name in ("stdin", "stdout", "stderr")}
        process = subprocess.Popen(
            [program, *map(str, arguments)],
            cwd=self.folder,
            env=self.env | (env or {}),
            encoding="utf-8",
            start_new_session=True,
            **pipes | options,
        )
        self.processes.append(process)
        return process

    def finish(self, process, code=0, stdin=None):
        stdout, stderr = process.communicate(stdin, timeout=120)
        assert process.returncode == code, stderr
        assert "did not stop cleanly" not in (stderr or ""), stderr
        return subprocess.CompletedProcess(process.args, code, stdout, stderr)

    def __call__(self, *arguments, code=0, stdin=None, **options):
        return self.finish(self.start(*arguments, **options), code, stdin)

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)

    def status(self, job="bracket"):
        return self.json("show", job)["status"]

    def write(self, name, text):
        (self.folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return name

    def read(self, name):
        return (self.folder / name).read_text()

    def close(self):
        for process in self.processes:
            if process.poll() is None:
                process.kill()
                process.communicate()
