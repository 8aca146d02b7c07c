"""Finding, starting and sharing servers."""

import os
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from support.server import BIN, wait_until
from support.stubs import ROOT

RUN = ["run", "job.yaml", "--", "./simulate", "{width}"]


def servers_of(process):
    lists = Path(f"/proc/{process.pid}/task").glob("*/children")
    children = [int(pid) for file in lists for pid in file.read_text().split()]
    return [pid for pid in children if Path(f"/proc/{pid}/comm").read_text() == "oomoga-server\n"]


@pytest.fixture
def closed_address():
    """Ours, but nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{reserved.getsockname()[1]}"


def test_a_second_command_outlives_the_one_whose_server_it_uses(cli):
    cli("create", "job.yaml", "--name", "other")
    first = cli.start("watch", "other", "--json")
    first.stdout.readline()
    (server,) = servers_of(first)
    second = cli.start(*RUN, env={"HOLD": "5"})
    wait_until((cli.folder / "held").exists)
    assert servers_of(second) == []
    assert cli.status()["completed"] == 5
    cli("cancel", "other")
    cli.finish(first, 3)
    assert not Path(f"/proc/{server}").exists()
    (cli.folder / "go").touch()
    cli.finish(second)
    assert (len(cli.read("calls").splitlines()), cli.status()["completed"]) == (12, 12)


def test_many_commands_start_on_one_folder_at_once(cli):
    for process in [cli.start("create", "job.yaml", "--name", f"j{i}") for i in range(8)]:
        cli.finish(process)
    assert len(cli.json("list")) == 8


def test_a_private_server_that_dies_is_started_again(cli):
    process = cli.start(*RUN, env={"HOLD": "5"})
    wait_until((cli.folder / "held").exists)
    os.kill(*servers_of(process), signal.SIGKILL)
    (cli.folder / "go").touch()
    assert "ended unexpectedly" in cli.finish(process).stderr
    assert len(cli.read("calls").splitlines()) == 12


def test_any_data_folder_works_and_is_private(cli):
    data = cli.folder / ("long, odd %20 ?#" * 10)
    # These would stop or lock a server that inherited them.
    env = {"OOMOGA_LISTEN": "nonsense", "OOMOGA_TOKEN": "x", "OOMOGA_SERVER": "nonsense"}
    cli("create", "job.yaml", "--data", data, env=env)
    assert len(cli.json("list", "--data", data)) == 1
    assert data.stat().st_mode & 0o077 == (data / f"cli-{os.geteuid()}").stat().st_mode & 0o077 == 0


def test_what_keeps_a_private_server_from_starting_is_named(cli, server):
    assert "--server" in cli("list", "--data", server.data, code=4).stderr
    assert "cannot use the data folder" in cli("list", "--data", "job.yaml", code=2).stderr
    alone = shutil.copy(BIN / "oomoga", cli.folder)
    error = cli("list", program=alone, env={"PATH": str(cli.folder)}, code=4).stderr
    assert "cannot start oomoga-server" in error
    cli("list", program=alone, env={"PATH": str(BIN)})


def test_no_server_gets_advice(cli, closed_address):
    error = cli("list", "--server", closed_address, "--connect-timeout", 0, code=4).stderr
    assert f"cannot reach a server at {closed_address}" in error
    assert "oomoga-server is running" in error


def test_a_proxy_does_not_capture_loopback(remote, closed_address):
    assert remote.json("list", env={"http_proxy": f"http://{closed_address}", "no_proxy": ""}) == []


def test_a_refusing_and_a_frozen_server_are_passed_over(cli, start_server, closed_address):
    frozen, active = start_server(), start_server()
    cli("create", "job.yaml", "--server", active.address)
    frozen.process.send_signal(signal.SIGSTOP)
    addresses = f"{closed_address},{frozen.address},{active.address}"
    cli("work", "bracket", "--server", addresses, *RUN[2:])
    assert len(cli.read("calls").splitlines()) == 12


def test_tls_and_tokens(cli, start_server):
    keys = cli.folder / "keys"
    subprocess.run([BIN / "oomoga-server", "credentials", keys], check=True, capture_output=True)
    cli.env["OOMOGA_SERVER"] = start_server("--credentials", keys).address
    assert "TLS" in cli("list", "--connect-timeout", 0, code=4).stderr
    assert "trusted" in cli("list", "--tls", "--connect-timeout", 0, code=4).stderr
    cli.env["OOMOGA_TLS_CA"] = str(keys / "tls.crt")
    assert "--token-file" in cli("list", code=4).stderr
    cli("create", "job.yaml", "--token-file", keys / "read-token", code=4)
    cli("create", "job.yaml", "--token-file", keys / "token")
    assert len(cli.json("list", env={"OOMOGA_TOKEN": (keys / "read-token").read_text()})) == 1


def test_mutual_tls(cli, start_server):
    for name in ("server", "client", "stranger"):
        request = ["openssl", "req", "-x509", "-nodes", "-subj", f"/CN={name}"]
        request += ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
        files = ["-keyout", f"{name}.key", "-out", f"{name}.crt"]
        host = ["-addext", "subjectAltName=IP:127.0.0.1"]
        subprocess.run([*request, *files, *host], cwd=cli.folder, check=True, capture_output=True)
    files = {"--tls-cert": "server.crt", "--tls-key": "server.key", "--tls-client-ca": "client.crt"}
    server = start_server(*(f"{flag}={cli.folder / name}" for flag, name in files.items()))
    command = ["list", "--server", server.address, "--tls-ca", "server.crt"]
    cli(*command, env={"OOMOGA_TLS_CERT": "client.crt", "OOMOGA_TLS_KEY": "client.key"})
    for flags in ([], ["--tls-cert", "stranger.crt", "--tls-key", "stranger.key"]):
        assert "client certificate" in cli(*command, *flags, "--connect-timeout", 0, code=4).stderr


def test_a_separate_project_uses_the_installed_library(remote):
    def run(*command):
        result = subprocess.run(
            command, env=remote.env, capture_output=True, text=True, check=False
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    prefix, build = remote.folder / "prefix", remote.folder / "build"
    run("cmake", "--install", BIN.parent, "--prefix", prefix, "--component", "development")
    cache = (BIN.parent / "CMakeCache.txt").read_text()
    sanitize = cache.split("OOMOGA_SANITIZE:STRING=")[1].split("\n")[0]
    flags = [f"-DCMAKE_CXX_FLAGS=-fsanitize={sanitize}"] if sanitize else []
    source = shutil.copytree(ROOT / "client" / "examples" / "cpp", remote.folder / "source")
    run("cmake", "-S", source, "-B", build, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}", *flags)
    run("cmake", "--build", build)
    front = [float(line.split()[0]) for line in run(build / "example").splitlines()]
    assert len(front) >= 5
    assert all(-1 < x < 3 for x in front)
    assert remote.status("cpp-example")["completed"] == 60
