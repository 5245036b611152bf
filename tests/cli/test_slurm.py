"""The scripts in jobs/, submitted to a one-node SLURM in a network namespace of its own."""

import contextlib
import csv
import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import LOOPBACK_MPI, ROOT
from hosts import host
from stores import assert_same, contents

CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
MailProg=/bin/true
TmpFS={folder}
StateSaveLocation={folder}
SlurmdSpoolDir={folder}
SlurmctldPidFile={folder}/controller.pid
SlurmdPidFile={folder}/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=ALL Default=YES
"""
CGROUPS = "CgroupPlugin=cgroup/v1\nCgroupAutomount=no\nCgroupMountpoint={folder}/no-cgroups\n"
TOY = {"method": "toy", "realizations": 6, "options": {"rounds": 1}}
ONE_NODE = ["--nodes=1", "--ntasks-per-node=2", "--cpus-per-task=2"]


class Slurm:
    def __init__(self, namespace, folder):
        self.inside = ["ip", "netns", "exec", namespace]
        mpi = {key: value for key, value in LOOPBACK_MPI.items() if key != "OMPI_MCA_plm"}
        self.env = {**os.environ, **mpi, "SLURM_CONF": f"{folder}/slurm.conf"}
        if "HYDRA" in self("mpirun", "--version"):  # MPICH
            self.env["SLURM_MPI_TYPE"] = "pmi2"

    def __call__(self, *words, **popen):
        popen = {"env": self.env, **popen}
        command = [*self.inside, *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, check=False, **popen).stdout

    def submit(self, toy, script, flags, *args):
        env = {**self.env, "OMBROS": str(toy.program), "TMPDIR": toy.env["TMPDIR"]}
        script = ROOT / "jobs" / script
        job = self("sbatch", "--parsable", *flags, script, *args, cwd=toy.folder, env=env).strip()
        assert job.isdigit()
        return job

    def wait(self, toy, job, until=lambda: False):
        """Until the job has ended. A requeued one need not sit out SLURM's pause."""
        deadline = time.monotonic() + 240
        while not until():
            # Without --states, a job is not listed at the moment when it is requeued.
            listed = self("squeue", "-h", "--states=all", "-j", job, "-o", "%T %r")
            states = {line.split()[0] for line in listed.splitlines()}
            if states and states <= {"COMPLETED", "FAILED"}:
                return
            if "PENDING BeginTime" in listed:
                time.sleep(3)  # a node refuses a job in the second in which it revoked it
                self("scontrol", "update", f"JobId={job}", "StartTime=now")
            assert time.monotonic() < deadline, listed + log_of(toy)
            time.sleep(0.25)

    def exit_codes(self, job):
        return re.findall(r" ExitCode=(\d+)", self("scontrol", "show", "job", job))


def log_of(toy):
    return "".join(path.read_text() for path in sorted(toy.folder.glob("slurm-*.out")))


@pytest.fixture(scope="module")
def slurm():
    if not all(map(shutil.which, ["munged", "slurmctld", "slurmd", "sbatch"])):
        pytest.skip("skipped: SLURM is not installed (jobs/setup.sh ci)")
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        folder.chmod(0o755)
        (folder / "no-cgroups").mkdir()
        (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder))
        (folder / "cgroup.conf").write_text(CGROUPS.format(folder=folder))
        cluster = Slurm(stack.enter_context(host("slurm")), folder)
        cluster("mungekey", "-c", "-k", folder / "munge.key-file")

        def start(*daemon):
            log = stack.enter_context((folder / f"{daemon[0]}.log").open("w"))
            process = subprocess.Popen(
                [*cluster.inside, *daemon], env=cluster.env, stdout=log, stderr=log
            )
            stack.callback(process.wait)
            stack.callback(process.terminate)

        def wait_for(condition):
            deadline = time.monotonic() + 60
            while not condition():
                assert time.monotonic() < deadline, [x.read_text() for x in folder.glob("*.log")]
                time.sleep(0.2)

        files = ["key-file", "socket", "pid-file", "seed-file"]
        start("munged", "-F", *(f"--{name}={folder}/munge.{name}" for name in files))
        wait_for((folder / "munge.socket").exists)
        start("slurmctld", "-D")
        start("slurmd", "-D", "-N", "localhost")
        wait_for(lambda: cluster("sinfo", "-h", "-o", "%t").strip() == "idle")
        yield cluster
        cluster("scancel", "--user=root")
        wait_for(lambda: not cluster("squeue", "-h"))


def test_hybrid_job(toy, slurm):
    expected = contents(toy.run(TOY))
    job = slurm.submit(toy, "hybrid.sbatch", ONE_NODE, "run.yaml")
    slurm.wait(toy, job)
    assert slurm.exit_codes(job) == ["0"] and "on 2 ranks of 2 threads" in log_of(toy), log_of(toy)
    assert_same(toy.folder / "run.nc", expected)


def test_a_job_requeues_itself_until_it_is_done(toy, slurm):
    expected = contents(toy.run({**TOY, "options": {"rounds": 0, "item_ms": 800}}, "--threads", 18))
    job = slurm.submit(toy, "requeue.sbatch", ONE_NODE, "run.yaml")
    slurm.wait(toy, job, until=(toy.folder / "run.nc.partial").exists)
    slurm("scancel", "--signal=USR1", job)  # as SLURM does before the time limit
    slurm.wait(toy, job)
    log = log_of(toy)
    assert (
        "Stopped by SIGUSR1" in log and "Resuming toy" in log and slurm.exit_codes(job) == ["0"]
    ), log
    assert_same(toy.folder / "run.nc", expected)


def test_an_array_makes_the_members_of_one_run(toy, slurm):
    expected = contents(toy.run(TOY))["precipitation"]
    job = slurm.submit(
        toy, "array.sbatch", ["--array=0-2", "--cpus-per-task=1"], "run.yaml", 2, "parts"
    )
    slurm.wait(toy, job)
    assert slurm.exit_codes(job) == ["0"] * 3, log_of(toy)
    parts = [contents(path)["precipitation"] for path in sorted(toy.folder.glob("parts/*"))]
    assert np.array_equal(np.concatenate(parts, axis=1), expected)


def test_scaling_sweep(toy, slurm):
    job = slurm.submit(toy, "scaling.sbatch", ONE_NODE, toy.write(TOY), 4)
    slurm.wait(toy, job)
    assert slurm.exit_codes(job) == ["0"], log_of(toy)
    rows = list(csv.DictReader((toy.folder / f"scaling-{job}.csv").read_text().splitlines()))
    runs = [(row["kind"], row["ranks"], row["members"]) for row in rows]
    assert runs == [
        ("strong", "1", "4"),
        ("strong", "2", "4"),
        ("weak", "1", "4"),
        ("weak", "2", "8"),
    ]
    expected = float(rows[0]["seconds"]) / float(rows[1]["seconds"]) / 2
    assert float(rows[1]["efficiency"]) == pytest.approx(expected, rel=1e-3)
