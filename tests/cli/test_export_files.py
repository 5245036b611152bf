"""Which stores an export takes, and what it does to the files around it."""

import fcntl
import os
import resource

import netCDF4
import numpy as np
import pandas as pd
import pytest
from exporting import Store, export, make_store, refused
from numpy.testing import assert_array_equal

TO_OUT = ["--format", "csv", "--output", "out"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_job_array_exports_as_one_run_does(toy):
    def run(name, first, count, **keys):
        keys |= {"method": "toy", "first_realization": first, "realizations": count}
        return Store(toy.run(keys, "--threads", 1, output=name), None)

    tasks = [run("c.nc", 3, 1), run("a.nc", 0, 2, compress=True), run("b.nc", 2, 1)]
    export(toy, tasks, "csv", output="joined")
    export(toy, run("whole.nc", 0, 4), "csv", output="whole")
    assert contents(toy.folder / "joined") == contents(toy.folder / "whole")
    twice = toy("export", "whole.nc", "b.nc", *TO_OUT, code=2)
    assert "member 2 is in both whole.nc and b.nc" in twice.stderr
    run("other.nc", 9, 1, seed=5)
    assert "seed was 1 and is now 5" in toy("export", "a.nc", "other.nc", *TO_OUT, code=2).stderr
    assert "a fit and no members" in refused(toy, run("fit.nc", 0, 0), "csv")


def test_a_partial_store_gives_only_its_finished_members(toy):
    store = make_store(toy, members=3)
    with netCDF4.Dataset(store.path, "r+") as file:
        file["progress/done"][1] = 0
    store.path.rename(toy.folder / "a.nc.partial")
    assert "add --partial" in refused(toy, store, "csv")
    index = export(toy, store, "csv", "--partial")
    assert "2 of 3 members finished" in index.attrs["messages"]
    assert list(index.realization) == [0, 2]
    assert_array_equal(pd.read_csv(index.path[1]).B.to_numpy("f4"), store.rain[:, 2, 1])


def test_overwrite_replaces_the_earlier_export_and_nothing_else(toy):
    store = make_store(toy, gaps=[np.s_[30, 1, 1]])
    export(toy, store, "swmm", "--missing", "zero")
    folder = toy.folder / "out"
    (folder / "member-0001.rpt").write_text("the model's results")
    before = contents(folder)
    assert "add --overwrite" in toy("export", "a.nc", *TO_OUT, code=2).stderr
    toy("export", "a.nc", "--format", "swmm", "--output", "out", "--overwrite", code=2)
    assert contents(folder) == before
    (folder / "ombros-export.partial").mkdir()
    (folder / "ombros-export.partial/member-0000.csv.partial").write_text("of a killed export")
    export(toy, store, "csv", "--overwrite", "--realizations", 0)
    assert set(contents(folder)) == {"index.csv", "member-0000.csv", "member-0001.rpt"}
    assert (folder / "member-0000.csv").read_text().startswith("time,")


def test_a_store_is_never_replaced(toy):
    before = make_store(toy, name="member-0001.nc").path.read_bytes()
    flags = ["--format", "netcdf", "--output", ".", "--overwrite"]
    assert "is being read" in toy("export", "member-0001.nc", *flags, code=2).stderr
    assert (toy.folder / "member-0001.nc").read_bytes() == before
    assert not (toy.folder / "member-0000.nc").exists()


def test_two_exports_do_not_share_a_folder(toy):
    make_store(toy)
    (toy.folder / "out").mkdir()
    descriptor = os.open(toy.folder / "out", os.O_RDONLY)
    fcntl.flock(descriptor, fcntl.LOCK_EX)
    assert "another export" in toy("export", "a.nc", *TO_OUT, code=2).stderr
    os.close(descriptor)


@pytest.mark.parametrize("format_name", ["csv", "netcdf"])
def test_a_full_disk_leaves_nothing(toy, format_name):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (8_000_000, 8_000_000))

    make_store(toy, 500_000, members=1)
    flags = ["--format", format_name, "--output", "out"]
    assert "cannot write" in toy("export", "a.nc", *flags, code=1, preexec_fn=limit).stderr
    assert not (toy.folder / "out").exists()
