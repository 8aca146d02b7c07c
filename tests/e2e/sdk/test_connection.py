import subprocess
from concurrent.futures import ThreadPoolExecutor

import oomoga
import pytest
from support.server import BIN, free_port, wait_until


@pytest.fixture
def credentials(tmp_path):
    """Makes a folder with tokens and a self-signed certificate."""

    def make(name):
        subprocess.run([BIN / "oomoga-server", "credentials", tmp_path / name], check=True)
        return tmp_path / name

    return make


def test_no_server_says_what_to_do():
    address = f"127.0.0.1:{free_port()}"
    with pytest.raises(oomoga.UnavailableError, match=rf"{address}.*start oomoga-server") as error:
        oomoga.connect(address, timeout=0.1)
    assert error.value.code == "UNAVAILABLE"


def test_bad_settings(tmp_path):
    address, empty = f"127.0.0.1:{free_port()}", tmp_path / "empty"
    empty.touch()
    for settings, message in [
        ({"address": f"http://{address}"}, "must be HOST:PORT"),
        ({"address": " , "}, "must be HOST:PORT"),
        ({"token": "secret\nline"}, "^the token must be one line of printable ASCII$"),
        ({"token_file": empty}, "is empty"),
        ({"token_file": tmp_path / "missing"}, "cannot be read"),
        ({"tls_ca": empty}, "not in PEM format"),
        ({"tls_cert": empty}, "together"),
        ({"tls": False, "tls_ca": empty}, "a TLS file is given"),
    ]:
        with pytest.raises(oomoga.InvalidArgumentError, match=message):
            oomoga.connect(**{"address": address} | settings)


def test_settings_from_the_environment(start_server, credentials, monkeypatch, spec):
    folder = credentials("server")
    server = start_server("--credentials", folder)
    monkeypatch.setenv("OOMOGA_SERVER", f"127.0.0.1:{free_port()}, {server.address}")
    monkeypatch.setenv("OOMOGA_TLS_CA", str(folder / "tls.crt"))
    monkeypatch.setenv("OOMOGA_TOKEN_FILE", str(folder / "token"))
    for name in ("http_proxy", "https_proxy", "grpc_proxy"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{free_port()}")
    for name in ("no_proxy", "no_grpc_proxy"):
        monkeypatch.delenv(name, raising=False)
    with oomoga.connect(timeout=60) as client:
        assert client.create_job(spec()).optimize(lambda params: [1, 2])
    with pytest.raises(oomoga.UnauthenticatedError, match="OOMOGA_TOKEN"):
        oomoga.connect(token="wrong", timeout=60)
    with oomoga.connect(token_file=folder / "read-token", timeout=60) as reader:
        (job,) = reader.jobs()
        assert job.front()
        for write in (job.delete, job.ask, lambda: job.optimize(print)):
            with pytest.raises(oomoga.PermissionDeniedError):
                write()


def test_mutual_tls(start_server, credentials, tmp_path):
    folder, stranger = credentials("server"), credentials("stranger")
    key, cert = tmp_path / "user.key", tmp_path / "user.crt"
    request = "req -x509 -nodes -subj /CN=user -newkey ec -pkeyopt ec_paramgen_curve:P-256"
    subprocess.run(["openssl", *request.split(), "-keyout", key, "-out", cert], check=True)
    files = ("--tls-cert", folder / "tls.crt", "--tls-key", folder / "tls.key")
    server = start_server(*files, "--tls-client-ca", cert)
    good = {"tls_ca": folder / "tls.crt", "tls_cert": cert, "tls_key": key}
    with oomoga.connect(server.address, timeout=60, **good) as client:
        assert client.jobs() == []
    for settings in (
        {},
        {"tls_ca": folder / "tls.crt"},
        good | {"tls_ca": stranger / "tls.crt"},
        good | {"tls_cert": stranger / "tls.crt", "tls_key": stranger / "tls.key"},
    ):
        with pytest.raises((oomoga.UnavailableError, oomoga.UnauthenticatedError)):
            oomoga.connect(server.address, timeout=0.1, **settings)


def test_tell_waits_for_a_restart(server, client, spec, caplog, tmp_path):
    job = client.create_job(spec())
    job.ask()
    server.kill()
    with ThreadPoolExecutor(1) as pool:
        receipts = pool.submit(job.tell, {1: [1, 2]})
        wait_until(lambda: "still trying" in caplog.text)
        (backup,) = (tmp_path / "state").rglob("*.binpb")
        server.start()
        assert receipts.result()[0].verdict == "accepted"
    assert not backup.exists()


def test_a_client_that_gives_up_saves_its_results(server, client, spec):
    job = client.create_job(spec(1))
    with oomoga.connect(server.address, timeout=60, retry_timeout=0.1) as hasty:
        same = hasty.job(job.id)
        same.ask()
        server.kill()
        with pytest.raises(oomoga.UnavailableError):
            same.tell({1: [1, 2]})
    server.start()
    assert job.optimize(lambda params: [3, 4])[0].values == {"f": 1, "g": 2}


def test_a_full_server_refuses_a_job_at_once(start_server, spec):
    with oomoga.connect(start_server("--max-jobs", "1").address, timeout=60) as client:
        job = client.create_job(spec())
        with pytest.raises(oomoga.ResourceExhaustedError):
            client.create_job(spec())
    with pytest.raises(oomoga.FailedPreconditionError, match="closed"):
        job.status()
