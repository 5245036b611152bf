"""Each way of getting ombros, tried away from the checkout: it runs the example."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from conftest import BIN, ROOT
from stores import contents

BUILD = BIN.parent
pytestmark = pytest.mark.skipif(BUILD.name == "debug", reason="skipped: sanitizers are not shipped")
PAPER_YEAR = ["realizations=1", "seed=1", "period.years=1", "options.preset=paper"]


def call(*command, **popen):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **popen)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_example(ombros, prefix):
    ombros.program = prefix / "bin/ombros"
    flags = [word for key in PAPER_YEAR for word in ("--set", key)]
    example = prefix / "share/ombros/configs/ds-series.yaml"
    ombros("run", example, "--output", "example.nc", *flags, ranks=2)
    rain = contents(ombros.folder / "example.nc")["precipitation"].ravel()
    assert len(rain) == 365 and 300 < rain.sum() < 1500
    return rain


def test_cmake_install_serves_the_command_and_another_project(ombros, tmp_path):
    prefix = tmp_path / "prefix"
    call("cmake", "--install", BUILD, "--prefix", prefix)
    assert [path.name for path in (prefix / "include").rglob("*.*")] == ["ombros.hpp"]
    stored = run_example(ombros, prefix)

    project = shutil.copytree(ROOT / "tests/api/consumer", tmp_path / "consumer")
    call(
        "cmake", "-S", project, "-B", project / "build", "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}"
    )
    call("cmake", "--build", project / "build")
    assert not re.search("libmpi|hdf5|netcdf|gdal", call("ldd", project / "build/consumer"))
    rows = (ROOT / "configs/data/synthetic-gauge.csv").read_text().splitlines()[1:]
    printed = call(project / "build/consumer", input="\n".join(row[11:] for row in rows))
    assert np.array_equal(np.array(printed.split(), np.float32), stored)


def test_the_debian_package(ombros, tmp_path):
    if not all(map(shutil.which, ["dpkg-shlibdeps", "file"])):
        pytest.skip("skipped: a package needs dpkg-dev and file")
    if (ROOT / "build/conda").is_dir():
        pytest.skip("skipped: a Debian package needs Debian's libraries")
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("ombros_*.deb")
    needed = call("dpkg-deb", "-f", package, "Depends")
    assert re.search("openmpi-bin.*libhdf5-openmpi|mpich,.*libhdf5-mpich", needed), needed
    call("dpkg-deb", "-x", package, tmp_path / "root")
    run_example(ombros, tmp_path / "root/usr")


def test_the_quick_start_in_a_fresh_clone(ombros, tmp_path):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("skipped: this is not a git checkout")
    clone = tmp_path / "clone"
    call("git", "clone", "--quiet", ROOT.as_uri(), clone)
    if (ROOT / "build/conda").is_dir():
        (clone / "build").mkdir()
        (clone / "build/conda").symlink_to(ROOT / "build/conda")
    # With the flags of this build, the compiler's cache has every object already.
    strict = re.search("OMBROS_WARNINGS_AS_ERRORS:.*", (BUILD / "CMakeCache.txt").read_text())[0]
    call("cmake", "--preset", "release", f"-D{strict}", cwd=clone)
    said = call(
        clone / "jobs/quickstart.sh", cwd=tmp_path, env=ombros.env, stdin=subprocess.DEVNULL
    )
    assert "100 members of 36,524 steps" in said
    assert (clone / "build/example/report.html").stat().st_size > 10000
    assert call("git", "status", "--porcelain", cwd=clone) == ""
