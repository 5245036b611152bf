"""The engine, through a toy method that fits in rounds and streams its output."""

import collections
import json
import os
import pty
import shutil
import subprocess

import netCDF4
import numpy as np
import pytest
import xarray as xr
import yaml
from stores import assert_same, contents

TOY = {"method": "toy", "seed": 5, "options": {"warn_item": 4}}


def toy_with(**options):
    return {**TOY, "options": options}


def trace(toy):
    """What has run since TOY_TRACE was set, as (work, process, threads)."""
    return [line.split(",") for line in (toy.folder / "trace").read_text().splitlines()]


@pytest.mark.parametrize("side", [0, 7])
def test_any_ranks_and_threads_give_the_same_file(toy, side):
    experiment = toy_with(side=side, warn_item=4)
    plain = toy.run(experiment, "--threads", 1).read_bytes()
    for ranks, threads in [(None, 3), (1, 1), (2, 2), (3, 1), (None, 64)]:
        store = toy.run(experiment, "--threads", threads, "--overwrite", ranks=ranks)
        assert store.read_bytes() == plain, (ranks, threads)
    assert sorted(path.name for path in toy.folder.iterdir()) == ["out.nc", "run.yaml"]


def test_more_ranks_than_items(toy):
    experiment = {**toy_with(chains=1, pieces=1), "realizations": 2}
    expected = contents(toy.run(experiment, output="alone.nc"))
    assert_same(toy.run(experiment, ranks=5), expected)


def test_a_member_alone_is_the_same_as_in_its_ensemble(toy):
    every = contents(toy.run(TOY))["precipitation"]
    alone = contents(toy.run({**TOY, "realizations": 1, "first_realization": 7}, output="7.nc"))
    assert alone["realization"].tolist() == [7]
    assert np.array_equal(alone["precipitation"][:, 0], every[:, 7])
    assert not np.array_equal(every[:, 6], every[:, 7])


def test_every_rank_works_and_nothing_runs_twice(toy):
    toy.env["TOY_TRACE"] = "trace"
    toy.run(toy_with(item_ms=60), "--threads", 1, ranks=3)
    work = collections.Counter(name for name, _, _ in trace(toy))
    assert len(work) == 3 * 4 + 30 and set(work.values()) == {1}
    assert len({process for name, process, _ in trace(toy) if name.startswith("item")}) == 3


def test_threads_go_inside_items_only_when_items_are_few(toy):
    toy.env["TOY_TRACE"] = "trace"
    toy.run(toy_with(chains=2), "--threads", 4)
    inside = {(name.split()[0], threads) for name, _, threads in trace(toy)}
    assert inside == {("round", "2"), ("item", "1")}


def test_threads_follow_slurm_and_the_affinity_mask(toy):
    name = toy.write(TOY)
    toy.env.pop("OMP_NUM_THREADS", None)
    one_core = {"preexec_fn": lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])}
    log = toy("run", name, **one_core).stderr
    assert "of 1 thread" in log and "to run on" not in log
    toy.env["SLURM_CPUS_PER_TASK"] = "3"
    log = toy("run", name, "--overwrite", **one_core).stderr
    assert "of 3 threads" in log and "3 threads have only 1 core to run on" in log


def test_items_read_grids_on_every_rank(toy):
    fields = xr.Dataset(
        {"precipitation": (("time", "y", "x"), np.arange(28.0).reshape(7, 2, 2), {"units": "mm"})},
        {
            "time": np.datetime64("2001-01-01", "ns") + np.arange(7) * np.timedelta64(1, "D"),
            **{axis: (axis, [0.0, 1000.0], {"units": "m"}) for axis in "xy"},
        },
    )
    fields.to_netcdf(toy.folder / "fields.nc")
    plain = contents(toy.run(TOY, output="plain.nc"))["precipitation"]
    store = toy.run({**TOY, "inputs": {"fields": "fields.nc"}}, "--threads", 2, ranks=2)
    added = contents(store)["precipitation"] - plain
    assert np.array_equal(added[:, 3, 0], np.arange(120) // 20 * 20 % 7 * 4)


def test_a_fit_is_reused(toy):
    whole = contents(toy.run(TOY))
    toy.run({**TOY, "realizations": 0}, output="fit.nc")
    assert_same(toy.run({**TOY, "model": "fit.nc"}, output="again.nc", ranks=2), whole)


@pytest.mark.parametrize("side", [0, 300])
def test_packing_keeps_every_value(toy, side):
    experiment = {**toy_with(side=side, steps=1 if side else 9001, warn_item=1), "realizations": 2}
    plain = toy.run(experiment, output="plain.nc")
    packed = toy.run({**experiment, "compress": True}, ranks=2)
    assert_same(packed, contents(plain))
    assert packed.stat().st_size < plain.stat().st_size / 2
    assert json.loads(toy("info", packed, "--json").stdout)["complete"]


def test_memory_follows_the_item_and_not_the_ensemble(toy):
    experiment = {**toy_with(side=500, steps=1, blocks=15, constant=True), "realizations": 10}
    command = toy.command("run", toy.write(experiment), "--quiet")
    timed = ["time", "-f", "%M", *command]
    done = subprocess.run(timed, cwd=toy.folder, capture_output=True, text=True, check=True)
    assert (toy.folder / "run.nc").stat().st_size > 450e6
    (toy.folder / "run.nc").unlink()
    assert int(done.stderr) < 200e3 or "debug" in str(toy.program)  # kB; sanitizers hold on to more


@pytest.mark.parametrize("side", [0, 3])
def test_xarray_and_cdo_read_the_store(toy, side, has_gdal):
    store = toy.run({**toy_with(side=side), "crs": "EPSG:32632"})
    with xr.open_dataset(store) as data:
        rain = data.precipitation.load()
        assert rain.dims[:2] == ("time", "realization") and rain.dtype == np.float32
        assert data.time_bnds.values[0, 1] == np.datetime64("2001-01-01T01:00")
        assert not has_gdal or data.crs.grid_mapping_name == "transverse_mercator"
        assert data.attrs["ombros_format"] == 2
        assert yaml.safe_load(data.attrs["experiment"])["options"]["chains"] == 4
        if not side:
            assert data.station_id.values.tolist() == ["Zürich", "B"]
    with netCDF4.Dataset(store, "a") as editable:
        editable.comment = "netCDF can modify it"
    if not shutil.which("cdo"):
        pytest.skip("skipped: cdo is not installed")
    command = ["cdo", "-s", "outputf,%.9g", "-timsum", "-selname,precipitation", store]
    sums = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert np.array_equal(np.array(sums.split(), float), rain.sum("time").values.ravel())


def test_a_terminal_gets_a_bar_and_a_log_gets_lines(toy):
    name = toy.write({**toy_with(rounds=0, item_ms=200), "realizations": 9})
    log = toy("run", name, "--threads", 1)
    assert "\r" not in log.stderr and "of 27 (" in log.stderr and " left" in log.stderr
    assert "Wrote run.nc" in log.stdout and "Next:" in log.stdout

    ours, theirs = pty.openpty()
    command = toy.command("run", name, "--threads", 6, "--overwrite")
    subprocess.run(
        command, cwd=toy.folder, stderr=theirs, env={**toy.env, "TERM": "xterm"}, check=True
    )
    screen = os.read(ours, 100000).decode()
    assert "\rsimulating [##" in screen and " left" in screen

    quiet = toy("run", name, "--threads", 27, "--overwrite", "--quiet")
    assert quiet.stdout == "" and "simulating" not in quiet.stderr
