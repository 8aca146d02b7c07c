"""The Debian package. `./dev image` installs it for real, on a bare system."""

import shutil

import pytest
from ops.tools import EXAMPLE, run
from support.stubs import ROOT


@pytest.mark.release_only
def test_the_package_resolves_and_runs_a_job_outside_the_checkout(tmp_path):
    run("cpack", "--config", ROOT / "build" / "CPackConfig.cmake", "-B", tmp_path, check=True)
    [package] = tmp_path.glob("oomoga_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends").stdout
    assert "libgrpc++" in depends
    assert "libpq5" in depends
    assert "Inst oomoga" in run("apt-get", "install", "--simulate", "--reinstall", package).stdout

    run("dpkg-deb", "--extract", package, tmp_path / "root", check=True)
    usr = tmp_path / "root" / "usr"
    assert (usr / "lib/systemd/system/oomoga-server.service").exists()
    assert (usr / "share/oomoga/proto/oomoga/v1/service.proto").exists()
    example = shutil.copytree(EXAMPLE, tmp_path / "example")
    result = run(
        *["oomoga", "run", "job.yaml", "--data", "data", "--out", "front.csv"],
        *["--", "./simulate.sh", "{width}", "{height}"],
        cwd=example,
        env={"PATH": f"{usr / 'bin'}:/usr/bin:/bin"},
    )
    assert result.returncode == 0, result.stderr
    header, *rows = (example / "front.csv").read_text().splitlines()
    assert "width,height,mass,deflection" in header
    assert len(rows) > 5
