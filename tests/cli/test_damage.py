"""Damaged files and awkward machines: never wrong rain with exit code 0, and never a hang."""

import json
import os
import random
import subprocess
import zlib

import netCDF4
import numpy as np
import pytest
import xarray as xr
from conftest import BIN
from stores import assert_same, contents
from test_downscale import with_inputs, write_grids
from test_interruptions import start, started, wait_until

TOY = {"method": "toy", "realizations": 4, "options": {"side": 9, "warn_item": 1, "weather": True}}
RESUME = ("run", "run.yaml", "--output", "out.nc", "--resume")


def interrupt(toy, work="item 10"):
    """Returns what the unbroken run gives, and leaves one that has stopped."""
    expected = contents(toy.run(TOY, output="unbroken.nc"))
    toy.env["TOY_FAIL"] = work
    toy(*RESUME, "--threads", 1, code=1)
    del toy.env["TOY_FAIL"]
    toy.env["TOY_TRACE"] = "trace"
    return expected


def overwrite(file, known, replacement):
    data = file.read_bytes()
    at = data.index(known)
    file.write_bytes(data[:at] + replacement + data[at + len(replacement) :])


def test_any_flipped_bit_in_the_journal_is_work_done_again(toy):
    expected = interrupt(toy, "round 2 chain 3")
    journal = toy.folder / "out.nc.journal"
    saved = {file: file.read_bytes() for file in sorted(journal.iterdir())}
    rng = random.Random(1)
    for damaged, data in list(saved.items()) * 2:
        journal.mkdir(exist_ok=True)
        for file, content in saved.items():
            file.write_bytes(content)
        flipped = bytearray(data)
        flipped[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
        damaged.write_bytes(flipped)
        assert "out.nc.journal is damaged" in toy(*RESUME).stderr
        assert_same(toy.folder / "out.nc", expected)
        (toy.folder / "out.nc").unlink()


@pytest.mark.parametrize("flags", [[], ["--overwrite"]])
@pytest.mark.parametrize(
    ("name", "length"),
    [("journal/page-000000", 70), ("journal/provenance", 0), ("partial", 0), ("partial", 9000)],
)
def test_cut_leftovers_do_not_stop_a_resumed_run(toy, name, length, flags):
    expected = interrupt(toy)
    os.truncate(toy.folder / f"out.nc.{name}", length)
    assert "is damaged" in toy(*RESUME, *flags).stderr
    assert_same(toy.folder / "out.nc", expected)


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_damaged_member_of_a_partial_store_is_made_again_alone(toy, ranks):
    expected = interrupt(toy)
    overwrite(toy.folder / "out.nc.partial", expected["precipitation"][0, 1].tobytes(), bytes(8))
    assert "1 member is made again" in toy(*RESUME, ranks=ranks).stderr
    assert_same(toy.folder / "out.nc", expected)
    ran = set(started(toy, "item"))
    assert {"item 3", "item 4", "item 5"} <= ran and not ran & {"item 0", "item 6"}


@pytest.mark.parametrize(
    ("variable", "where"),
    [("precipitation", "precipitation of member 2"), ("model/level", "model/level")],
)
def test_a_damaged_store_is_refused_by_name(toy, variable, where):
    store = toy.run(TOY)
    values = contents(store)[variable]
    overwrite(store, (values[7, 2] if values.ndim else values).tobytes(), bytes(8))
    export = ("export", "--format", "netcdf", "--output", "rain")
    for name, *flags in [("info",), export if values.ndim else ("report", "--output", "r.html")]:
        assert f"out.nc: is damaged: {where}" in toy(name, "out.nc", *flags, code=2).stderr
    assert "it is damaged" in toy(*RESUME, code=2).stderr
    with netCDF4.Dataset(store, "a") as edited:
        edited.delncattr("ombros_checksums")
    assert json.loads(toy("info", store, "--json").stdout)["complete"]


@pytest.mark.parametrize(
    ("variable", "step", "where"),
    [
        ("time", 7, "the time axis"),
        ("time_bnds", 7, "the time axis"),
        ("weather/weather_time", 0, "weather/weather_time"),
    ],
)
def test_a_damaged_time_is_refused(toy, variable, step, where):
    with netCDF4.Dataset(toy.run(TOY), "a") as store:
        store[variable][step] += 1
    assert f"out.nc: is damaged: {where}" in toy("info", "out.nc", code=2).stderr


def test_a_step_that_has_moved_into_a_gap_is_not_exported(ombros):
    rain = np.ones((3, 4, 4))
    coarse = write_grids(ombros.folder / "coarse.nc", rain, 8000, 60, [0, 60, 6000])
    with netCDF4.Dataset(ombros.run(with_inputs(rain=coarse)), "a") as store:
        store["time"][23] += 600
    log = ombros("export", "out.nc", "--format", "netcdf", "--output", "rain", code=2).stderr
    assert "out.nc: is damaged: the time axis" in log


def test_a_damaged_packed_store_is_refused(toy):
    store = toy.run({**TOY, "compress": True})
    toy("info", store)
    chunk = zlib.compress(contents(store)["precipitation"][:, 2].tobytes(), level=1)
    overwrite(store, chunk[:100], bytes(20))
    assert "out.nc: is damaged: precipitation of member 2" in toy("info", "out.nc", code=2).stderr


def test_an_overlap_cannot_hide_a_hole(toy):
    toy.env["TOY_MISWRITE"] = "1"
    assert "every value of precipitation exactly once" in toy("run", toy.write(TOY), code=1).stderr
    assert not (toy.folder / "run.nc").exists()


def fields_file(toy, depth_mm=1.0):
    depths = np.full((400, 2, 2), depth_mm)
    time = np.datetime64("2001-01-01", "ns") + np.arange(400) * np.timedelta64(1, "D")
    axes = {axis: (axis, [0.0, 1000.0], {"units": "m"}) for axis in "xy"}
    rain = {"precipitation": (("time", "y", "x"), depths, {"units": "mm"})}
    xr.Dataset(rain, {"time": time, **axes}).to_netcdf(toy.folder / "fields.nc")
    return toy.folder / "fields.nc"


@pytest.mark.parametrize("change", ["cut", "replaced", "backdated", "permissions"])
def test_an_input_that_changes_during_a_run_is_noticed(toy, change):
    file = fields_file(toy)
    original, times = file.read_bytes(), file.stat()
    experiment = {
        **TOY,
        "inputs": {"fields": "fields.nc"},
        "options": {"rounds": 0, "item_ms": 150},
    }
    expected = contents(toy.run(experiment, "--threads", 12, output="unbroken.nc"))
    toy.env["TOY_TRACE"] = "trace"
    process = start(toy, "run.yaml", "--threads", 1)
    wait_until(lambda: started(toy, "item"), process)
    if change == "cut":
        os.truncate(file, 5000)
    elif change == "replaced":
        (toy.folder / "new.nc").write_bytes(original)
        (toy.folder / "new.nc").replace(file)
    elif change == "backdated":
        with file.open("r+b") as stream:
            stream.seek(original.index(np.ones(8).tobytes()))
            stream.write(bytes(4000))
        os.utime(file, ns=(times.st_atime_ns, times.st_mtime_ns))
    else:
        file.chmod(0o400)
    log = process.communicate(timeout=120)[1]
    if change != "permissions":
        assert process.returncode == 2 and "fields.nc was changed" in log
        file.write_bytes(original)
    assert_same(toy.run(experiment, "--resume", "--threads", 12), expected)


def test_rain_beyond_the_worlds_records_is_warned_of(toy):
    experiment = {"method": "toy", "inputs": {"fields": "fields.nc"}}
    for depth_mm, is_warned in [(100, False), (430, True)]:
        fields_file(toy, depth_mm)
        warnings = str(contents(toy.run(experiment, "--overwrite"))["warnings"])
        assert ("beyond the world's records, with more than 422 mm in 1h" in warnings) == is_warned


def test_ranks_in_different_folders_stop_with_the_cause(toy):
    experiment = toy.folder / toy.write(TOY)
    for rank in "01":
        (toy.folder / rank).mkdir()
    enter = ["sh", "-c", 'cd "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" && exec "$@"', "sh"]
    command = ["mpirun", "-n", "2", *enter, *toy.command("run", experiment, "--output", "out.nc")]
    done = subprocess.run(
        command, cwd=toy.folder, env=toy.env, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 2 and "rank 1 does not see the output out.nc" in done.stderr


def test_tasks_that_mpi_has_not_joined_are_refused(toy):
    toy.env["PMI_SIZE"] = "4"
    assert "started 4 tasks (PMI_SIZE), but MPI joined only 1" in toy.refuses(TOY)


@pytest.mark.parametrize("output", ["f" * 244 + "/out.nc", "run-12:00.nc"])
@pytest.mark.parametrize("io", ["ompio", "^ompio"])
def test_awkward_names_work_on_two_ranks(toy, output, io):
    expected = contents(toy.run(TOY, output="plain.nc"))
    (toy.folder / output).parent.mkdir(exist_ok=True)
    toy.env["OMPI_MCA_io"] = io
    assert_same(toy.run(TOY, output=output, ranks=2), expected)
    assert not list(toy.folder.rglob(".ombros*"))


@pytest.mark.parametrize("errno", [37, 524])  # NFS without locks, and Cray's DVS
def test_every_command_works_where_files_cannot_be_locked(toy, errno):
    fields_file(toy, 1)
    experiment = {"method": "toy", "inputs": {"fields": "fields.nc"}}
    expected = contents(toy.run(experiment, output="locked.nc"))
    toy.env.pop("HDF5_USE_FILE_LOCKING", None)
    toy.env["LD_PRELOAD"] = str(BIN / "libfailing_flock.so")
    toy.env["ASAN_OPTIONS"] = toy.env.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    toy.env["FLOCK_ERRNO"] = str(errno)
    lock = ["flock", "fields.nc", "true"]
    assert subprocess.run(lock, cwd=toy.folder, env=toy.env, check=False).returncode != 0
    toy("info", "fields.nc")
    assert_same(toy.run(experiment, ranks=2), expected)
    toy("info", "out.nc")
    toy("export", "out.nc", "--format", "netcdf", "--output", "exported")


def test_a_log_that_closes_does_not_end_the_run(toy):
    reader, writer = os.pipe()
    os.close(reader)
    command = toy.command("run", toy.write(TOY))
    subprocess.run(command, cwd=toy.folder, stdout=writer, stderr=writer, check=True)
    os.close(writer)
    assert json.loads(toy("info", "run.nc", "--json").stdout)["complete"]


def test_output_that_is_lost_is_a_failure(toy):
    with open("/dev/full", "w") as full:
        command = toy.command("check", toy.write(TOY), "--json")
        done = subprocess.run(
            command, cwd=toy.folder, stdout=full, stderr=subprocess.PIPE, text=True, check=False
        )
    assert done.returncode == 1 and "cannot write" in done.stderr


def test_an_output_that_is_a_link_stays_one(toy):
    (toy.folder / "scratch").mkdir()
    (toy.folder / "out.nc").symlink_to("scratch/real.nc")
    for flags in ([], ["--overwrite"]):
        assert toy.run(TOY, *flags).is_symlink()
    assert [path.name for path in (toy.folder / "scratch").iterdir()] == ["real.nc"]


def test_init_without_a_method_lists_them(toy):
    assert "toy, toy-link" in toy("init", code=2).stderr.replace(" and ", ", ")
