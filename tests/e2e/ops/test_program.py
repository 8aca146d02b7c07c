"""Flags, start-up, shutdown, logs, health, reflection and backups."""

import json
import re
import signal
import subprocess
import sys

import grpc
import pytest
from google.protobuf.descriptor_pool import DescriptorPool
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest, ServerReflectionResponse
from ops.tools import (
    Code,
    create_job,
    evaluate,
    freeze,
    is_serving,
    open_evaluate,
    outcome,
    run_server,
    trials,
)
from support.server import BIN, CHANNEL_OPTIONS
from support.stubs import ROOT, pb, rpc


def test_version():
    assert re.fullmatch(r"oomoga-server \d+\.\d+\.\d+\n", run_server("--version").stdout)


def test_every_flag_has_a_variable_and_is_in_the_manual():
    text = run_server("--help").stdout
    flags = set(re.findall(r"^  --([a-z-]+)", text, re.MULTILINE)) - {"version"}
    assert len(flags) >= 20
    manual = (ROOT / "docs" / "operations.md").read_text()
    for flag in flags:
        assert f"(Env:OOMOGA_SERVER_{flag.upper().replace('-', '_')})" in text
        assert not flag.startswith(("port", "service")), "Kubernetes sets such variables"
        assert f"`--{flag}" in manual


def test_variables_set_flags_and_the_command_line_wins(start_server):
    server = start_server(
        env={
            "OOMOGA_SERVER_MAX_JOBS": "1",
            "OOMOGA_SERVER_LISTEN": "overridden",
            "OOMOGA_SERVER_DATABASE": "overridden by --data",
            # Those of a client and of Kubernetes are not the server's.
            "OOMOGA_TOKEN": "a-client's-token-for-another-server",
            "OOMOGA_SERVER_PORT": "tcp://127.0.0.1:1",
        }
    )
    create_job(server.stub, "first")
    assert outcome(lambda: create_job(server.stub, "second"))[0] == Code.RESOURCE_EXHAUSTED


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--listen", "50051"], '--listen "50051": expected HOST:PORT'),
        (["--listen", "127.0.0.1:65536"], "expected HOST:PORT"),
        (["--listen", "::1:50051"], "expected HOST:PORT"),
        (["--listen", "unix:/" + "x" * 200], "1 to 107 bytes"),
        (["--http", "unix:/tmp/x"], "--http needs HOST:PORT"),
        (["--max-jobs", "-1"], '--max-jobs: "-1" must be a number from 1 to'),
        (["--idle-time", "nan"], '--idle-time: "nan" must be a number from 0 to'),
        (["--log-level", "loud"], "--log-level"),
        (["--token-file", ""], "--token-file: must not be empty"),
        (["health"], "a subcommand's flags go after its name"),
        (["--database", "postgresql:///x"], "exactly one of --data DIR and --database URL"),
    ],
)
def test_bad_flags_are_named_and_create_nothing(tmp_path, flags, message):
    result = run_server("--data", tmp_path / "data", *flags)
    assert result.returncode == 2
    assert message in result.stderr
    assert not (tmp_path / "data").exists()


def test_a_held_data_folder_gives_exit_code_3(server):
    result = run_server("--data", server.data, "--listen", server.address)
    assert result.returncode == 3
    assert str(server.data) in result.stderr


@pytest.mark.parametrize("flag", ["--listen", "--http"])
def test_a_busy_port_says_what_to_do(server, tmp_path, flag):
    flags = ["--listen", "127.0.0.1:0", flag, server.address, "--log-level", "off"]
    result = run_server("--data", tmp_path / "other", *flags)
    assert result.returncode == 1
    assert f"{server.address}: the address is already in use" in result.stderr
    assert f"choose another address with {flag}" in result.stderr


def test_a_private_server_keeps_its_socket_and_ends_with_stdin(spawn, tmp_path):
    flags = ["--listen", "unix:socket", "--exit-with-stdin"]
    process = spawn(
        [BIN / "oomoga-server", "--data", "data", *flags],
        cwd=tmp_path,
        stdin=subprocess.PIPE,
        env={"OOMOGA_SERVER_TOKEN": "meant-for-the-shared-server"},
    )
    with grpc.insecure_channel(f"unix:{tmp_path}/socket", CHANNEL_OPTIONS) as channel:
        create_job(rpc.OomogaServiceStub(channel))
        assert "already in use" in run_server("--data", "other", *flags, cwd=tmp_path).stderr
        assert run_server("health", "--listen", "unix:socket", cwd=tmp_path).returncode == 0
        process.stdin.close()
        assert process.wait(60) == 0


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_open_streams_and_exits_cleanly(start_server, stop):
    server = start_server(prefix=["env", "--default-signal"])
    job = create_job(server.stub).id
    work = open_evaluate(server.stub, job)
    watch = server.stub.WatchJob(pb.WatchJobRequest(job=job))
    health = health_pb2_grpc.HealthStub(server.channel).Watch(health_pb2.HealthCheckRequest())
    for stream in (work, watch, health):
        next(stream)
    server.process.send_signal(stop)
    assert server.process.wait(60) == 0
    for stream in (work, watch, health):
        assert outcome(lambda stream=stream: list(stream))[0] == Code.UNAVAILABLE


def test_log_lines_are_json_whatever_they_hold(tmp_path):
    data = bytes(tmp_path) + b'/"line\nbreak\xff'
    open(data, "w").close()
    command = [BIN / "oomoga-server", "--data", data, "--listen", "127.0.0.1:0"]
    [line] = subprocess.run(
        [*command, "--log-format=json"], capture_output=True
    ).stderr.splitlines()
    entry = json.loads(line)
    assert entry["level"] == "error"
    assert '"line\nbreak\ufffd' in entry["message"]
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z", entry["time"])
    [line] = subprocess.run(command, capture_output=True).stderr.splitlines()
    assert b"line\\x0abreak" in line


def test_health(server):
    assert all(is_serving(server, name) for name in ("", "oomoga.v1.OomogaService", "liveness"))
    assert outcome(lambda: is_serving(server, "other"))[0] == Code.NOT_FOUND
    result = run_server("health", env={"OOMOGA_SERVER_LISTEN": f"0.0.0.0:{server.port}"})
    assert (result.returncode, result.stdout, result.stderr) == (0, "SERVING\n", "")
    server.stop()
    result = run_server("health", "--listen", server.address, "--accept-standby")
    assert result.returncode == 1
    assert f"no server answers at {server.address}" in result.stderr


def test_reflection_describes_every_service_in_both_versions(server):
    database = ProtoReflectionDescriptorDatabase(server.channel)
    pool = DescriptorPool(database)
    services = {name: pool.FindServiceByName(name) for name in database.get_services()}
    assert "Evaluate" in services["oomoga.v1.OomogaService"].methods_by_name
    assert "Check" in services["grpc.health.v1.Health"].methods_by_name

    call = server.channel.stream_stream("/grpc.reflection.v1.ServerReflection/ServerReflectionInfo")
    symbols = ["oomoga.v1.OomogaService.Ask", "nothing"]
    requests = [ServerReflectionRequest(file_containing_symbol=symbol) for symbol in symbols]
    replies = call(request.SerializeToString() for request in requests)
    found, missing = map(ServerReflectionResponse.FromString, replies)
    assert found.file_descriptor_response.file_descriptor_proto
    assert missing.error_response.error_code == Code.NOT_FOUND.value[0]


def test_an_unknown_method_is_unimplemented(server):
    code, message = outcome(lambda: server.channel.unary_unary("/oomoga.v1.OomogaService/New")(b""))
    assert code == Code.UNIMPLEMENTED
    assert "no such method" in message


def test_a_frozen_worker_loses_its_stream(start_server, spawn):
    server = start_server("--keepalive-time", "1")
    job = create_job(server.stub, evaluations=1).id
    script = f"""if True:
        import sys, time, grpc
        sys.path.insert(0, {str(ROOT / "tests" / "e2e")!r})
        from ops.tools import CHANNEL_OPTIONS, open_evaluate
        from support.stubs import rpc
        channel = grpc.insecure_channel({server.address!r}, CHANNEL_OPTIONS)
        stream = open_evaluate(rpc.OomogaServiceStub(channel), {job!r})
        print(next(stream).candidates[0].trial_id, flush=True)
        time.sleep(300)"""
    worker = spawn([sys.executable, "-c", script], stdout=subprocess.PIPE)
    held = int(worker.stdout.readline())
    freeze(worker)
    [candidate] = server.stub.Ask(pb.AskRequest(job=job), timeout=120).candidates
    assert (candidate.trial_id, candidate.attempt) == (held, 2)


def test_a_backup_of_a_running_server_restores(start_server, tmp_path):
    server = start_server()
    job = create_job(server.stub).id
    evaluate(server.stub, job, 10)
    env = {"OOMOGA_SERVER_DATA": str(tmp_path / "overridden")}
    assert run_server("backup", "--data", server.data, tmp_path / "copy", env=env).returncode == 0
    restored = start_server("--data", tmp_path / "copy")
    assert len(trials(restored.stub, job)) == 10
    assert trials(restored.stub, job) == trials(server.stub, job)
    assert run_server("backup", "--data", server.data, tmp_path / "copy").returncode != 0


@pytest.mark.release_only
def test_clients_may_ping_during_a_long_evaluation(server):
    """By gRPC's default policy, the fourth ping without data in between ends the connection."""
    job = create_job(server.stub).id
    options = [("grpc.keepalive_time_ms", 5500), ("grpc.http2.max_pings_without_data", 0)]
    with grpc.insecure_channel(server.address, CHANNEL_OPTIONS + options) as channel:
        stream = open_evaluate(rpc.OomogaServiceStub(channel), job)
        next(stream)
        with pytest.raises(grpc.FutureTimeoutError):
            stream.result(timeout=24)
