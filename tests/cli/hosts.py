"""Network namespaces of the tests' own, which stand in for hosts and reach nothing else."""

import contextlib
import os
import shutil
import subprocess

import pytest


def ip(*words):
    return subprocess.run(["ip", *words], check=True, capture_output=True, text=True).stdout


@contextlib.contextmanager
def host(label):
    """A new namespace with its loopback up. Yields its name."""
    if os.geteuid() != 0 or not shutil.which("ip"):
        pytest.skip("skipped: network namespaces need root and iproute2")
    name = f"ombros-{os.getpid()}-{label}"
    try:
        ip("netns", "add", name)
    except subprocess.CalledProcessError as error:
        pytest.skip(f"skipped: this machine makes no network namespaces: {error.stderr}")
    try:
        ip("-n", name, "link", "set", "lo", "up")
        # With 127.0.0.1 alone, name look-ups answer that there is no IPv4.
        ip("-n", name, "address", "add", "127.0.0.2/8", "dev", "lo")
        yield name
    finally:
        ip("netns", "delete", name)
