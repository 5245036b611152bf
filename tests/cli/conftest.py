"""Fixtures that run the built programs in a scratch folder, alone or under mpirun on loopback."""

import os
import subprocess
import tempfile
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("OMBROS_BIN", ROOT / "build/release/bin"))
NEEDS_GDAL = "-DOMBROS_WITH_GDAL=ON"  # the advice of a build without it

LOOPBACK_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_btl_tcp_if_include": "lo",
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "HYDRA_IFACE": "lo",  # MPICH
    "UCX_TLS": "self,sm",
    "UCX_NET_DEVICES": "lo",
}


class Ombros:
    """Runs one program in one folder."""

    def __init__(self, folder, mpi_folder, program="ombros"):
        self.folder = folder
        self.program = BIN / program
        self.env = {**os.environ, **LOOPBACK_MPI, "TMPDIR": mpi_folder}

    def command(self, *args, ranks=None):
        launcher = ["mpirun", "-n", str(ranks)] if ranks else []
        return [*launcher, str(self.program), *map(str, args)]

    def __call__(self, *args, ranks=None, code=0, timeout=600, **popen):
        """Runs a command, demands its exit code, and returns the finished process."""
        done = subprocess.run(
            self.command(*args, ranks=ranks),
            cwd=self.folder,
            env=self.env,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=timeout,
            check=False,
            **popen,
        )
        if code == 0 and done.returncode == 2 and NEEDS_GDAL in done.stderr:
            pytest.skip("skipped: built without GDAL")
        assert done.returncode == code, done.stdout + done.stderr
        return done

    def write(self, experiment, name="run.yaml"):
        """Saves a dictionary as an experiment file; paths in it become text."""
        dumper = type("Dumper", (yaml.SafeDumper,), {})
        dumper.add_multi_representer(Path, lambda d, path: d.represent_str(str(path)))
        (self.folder / name).write_text(yaml.dump(experiment, Dumper=dumper, sort_keys=False))
        return name

    def run(self, experiment, *flags, output="out.nc", ranks=None):
        """Runs an experiment and returns the path of its store."""
        self("run", self.write(experiment), "--output", output, *flags, ranks=ranks)
        return self.folder / output

    def refuses(self, experiment, *flags, ranks=None):
        """Demands exit code 2 and exactly one error, and returns the message."""
        name = self.write(experiment)
        done = self("run", name, "--output", "refused.nc", *flags, ranks=ranks, code=2)
        assert done.stderr.count("error: ") == 1, done.stderr
        return done.stderr


@pytest.fixture
def mpi_folder():
    """Open MPI's own files need a short path that no other run shares."""
    with tempfile.TemporaryDirectory(prefix="mpi") as folder:
        yield folder


@pytest.fixture
def ombros(tmp_path, mpi_folder):
    return Ombros(tmp_path, mpi_folder)


@pytest.fixture
def toy(tmp_path, mpi_folder):
    """The same commands with the engine's test method."""
    return Ombros(tmp_path, mpi_folder, "ombros-toy")


@pytest.fixture(scope="session")
def has_gdal(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gdal")
    (folder / "cell.asc").write_text("ncols 1\nnrows 1\n")
    return NEEDS_GDAL not in Ombros(folder, str(folder))("info", "cell.asc", code=2).stderr


@pytest.fixture
def with_gdal(has_gdal):
    if not has_gdal:
        pytest.skip("skipped: built without GDAL")


@pytest.fixture(scope="session")
def data():
    """The folder of real data."""
    if not os.environ.get("OMBROS_TEST_DATA"):
        pytest.skip("skipped: OMBROS_TEST_DATA does not name the folder of real data")
    return Path(os.environ["OMBROS_TEST_DATA"]).resolve()
