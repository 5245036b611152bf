"""The same bits on 32 ranks, and between two hosts, where no shared memory hides a fault."""

import json
import subprocess

import pytest
from conftest import ROOT
from hosts import host, ip
from stores import assert_same, contents

TOY = {"method": "toy", "realizations": 20, "compress": True, "options": {"side": 9, "item_ms": 20}}
ADDRESSES = ["10.77.0.1", "10.77.0.2"]


def test_32_ranks_on_a_few_cores(toy):
    expected = contents(toy.run(TOY, "--threads", 8, output="alone.nc"))
    assert_same(toy.run(TOY, "--threads", 1, ranks=32), expected)


@pytest.fixture(scope="module")
def two_hosts():
    with host("a") as first, host("b") as second:
        ip("-n", first, "link", "add", "wire", "type", "veth", "peer", "wire", "netns", second)
        for name, address in zip([first, second], ADDRESSES, strict=True):
            ip("-n", name, "address", "add", f"{address}/30", "dev", "wire")
            ip("-n", name, "link", "set", "wire", "up")
        yield first, second


def received_bytes(name):
    return json.loads(ip("-n", name, "-j", "-s", "link", "show", "wire"))[0]["stats64"]["rx"][
        "bytes"
    ]


@pytest.mark.parametrize("method", ["toy", "neyman-scott", "ds-fields"])
def test_two_hosts_over_tcp(ombros, toy, two_hosts, method):
    runner = toy if method == "toy" else ombros
    file = toy.write(TOY) if method == "toy" else ROOT / f"configs/{method}.yaml"
    runner("run", file, "--output", "alone.nc")

    # What ssh would do: drop its flags and the host's name, and run the rest there.
    login = runner.folder / "login"
    there = f"ip netns exec {two_hosts[1]} unshare --uts"
    drop = '[ "$1" = -x ] && shift\nshift'
    login.write_text(f'#!/bin/sh\n{drop}\nexec {there} sh -c "hostname second; $*"\n')
    login.chmod(0o755)
    over_tcp = {
        "OMPI_MCA_plm": "rsh",
        "OMPI_MCA_plm_rsh_agent": str(login),
        "OMPI_MCA_btl": "self,tcp",
        "OMPI_MCA_oob_tcp_if_include": "wire",
        "OMPI_MCA_btl_tcp_if_include": "wire",
        "PRTE_MCA_plm": "ssh",  # Open MPI 5
        "PRTE_MCA_plm_ssh_agent": str(login),
        "HYDRA_LAUNCHER": "ssh",  # MPICH
        "HYDRA_LAUNCHER_EXEC": str(login),
        "HYDRA_IFACE": "wire",
        "UCX_TLS": "self,tcp",
        "UCX_NET_DEVICES": "wire",
    }
    before = received_bytes(two_hosts[1])
    launcher = [
        "ip",
        "netns",
        "exec",
        two_hosts[0],
        "mpirun",
        "-n",
        "2",
        "--host",
        f"{ADDRESSES[0]}:1,{ADDRESSES[1]}:1",
    ]
    command = [*launcher, *runner.command("run", file, "--output", "out.nc", "--threads", 1)]
    done = subprocess.run(
        command,
        cwd=runner.folder,
        env={**runner.env, **over_tcp},
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
    assert done.returncode == 0 and "on 2 ranks" in done.stderr, done.stderr
    assert received_bytes(two_hosts[1]) > before + 5000
    assert_same(runner.folder / "out.nc", contents(runner.folder / "alone.nc"))
