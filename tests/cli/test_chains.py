"""Ensembles as inputs, and chains under `then`, through the toy methods."""

import json
import signal
import subprocess

import numpy as np
import pytest
import xarray as xr
from stores import assert_same, contents
from test_interruptions import start, started, wait_until

FIRST = {
    "method": "toy",
    "seed": 5,
    "realizations": 4,
    "options": {"weather": True, "warn_item": 1},
}
LINK = {"method": "toy-link"}
CHAIN = {**FIRST, "then": [LINK]}


def link_on(rain, **keys):
    return {**LINK, "seed": 5, "inputs": {"rain": rain}, **keys}


def test_a_chain_equals_its_links_run_apart(toy):
    chain = contents(toy.run(CHAIN))
    first = contents(toy.run(FIRST, output="first.nc"))
    assert_same(toy.folder / "out-1.nc", first)
    assert_same(toy.run(link_on("first.nc"), output="second.nc"), chain)
    halves = chain["precipitation"]
    assert np.array_equal(halves[::2] + halves[1::2], first["precipitation"]) and halves[1::2].any()
    assert "from toy: item 1 has a word to say" in str(chain["warnings"])


def test_weather_is_stored_and_handed_on(toy):
    store = toy.run({**CHAIN, "first_realization": 3, "compress": True})
    with xr.open_dataset(store, group="weather") as weather:
        assert weather.temperature.dims == ("weather_time", "realization")
        assert weather.temperature.units == "degC"
        assert weather.temperature.cell_methods == "weather_time: mean"
        assert weather.temperature.sel(realization=4).values.tolist() == [4, 5, 6, 7, 8]
        assert weather.weather_time.values[1] == np.datetime64("2001-01-02")


def test_any_ranks_and_threads_give_the_same_chain(toy):
    chain = {**CHAIN, "options": {"side": 5, "weather": True}}
    plain = toy.run(chain, "--threads", 1).read_bytes()
    for ranks, threads in [(None, 3), (3, 2)]:
        assert (
            toy.run(chain, "--threads", threads, "--overwrite", ranks=ranks).read_bytes() == plain
        )


@pytest.mark.parametrize("work", ["round", "item", "split"])
def test_a_kill_in_any_link_changes_no_bit(toy, work):
    slow = {"item_ms": 60}
    chain = {**FIRST, "options": {**slow, "rounds": 2}, "then": [{**LINK, "options": slow}]}
    expected = contents(toy.run(chain, "--threads", 12, output="unbroken.nc"))
    toy.env["TOY_TRACE"] = "trace"
    process = start(toy, "run.yaml", "--threads", 1)
    wait_until(lambda: len(started(toy, work)) >= 3, process)
    process.kill()
    process.communicate()
    assert process.returncode == -signal.SIGKILL
    assert "--resume" in toy("run", "run.yaml", "--output", "out.nc", code=2).stderr
    (toy.folder / "trace").unlink()
    assert_same(toy.run(chain, "--resume", "--threads", 6, ranks=2), expected)
    assert (started(toy, "item") == []) == (work == "split")


def test_a_job_array_is_one_input_and_its_chains_join(toy):
    whole = contents(toy.run(CHAIN))
    for part in (0, 1):
        toy.run(
            {**CHAIN, "realizations": 2, "first_realization": 2 * part}, output=f"part{part}.nc"
        )
    assert_same(toy.run(link_on(["part1-1.nc", "part0-1.nc"]), output="list.nc"), {**whole})
    toy("export", "part0.nc", "part1.nc", "--format", "netcdf", "--output", "joined")
    toy.run({**CHAIN, "realizations": 2, "first_realization": 4, "options": {}}, output="odd.nc")
    log = toy("export", "part0.nc", "odd.nc", "--format", "netcdf", "--output", "no", code=2).stderr
    assert "not of the same experiment" in log


def test_members_default_to_the_stores_and_one_serves_all(toy):
    toy.run({**FIRST, "first_realization": 6}, output="four.nc")
    found = contents(toy.run(link_on("four.nc", first_realization=8), output="two.nc"))
    assert found["realization"].tolist() == [8, 9]
    assert "lacks member 10" in toy.refuses(link_on("four.nc", realizations=5))

    one = contents(toy.run({**FIRST, "realizations": 1}, output="one.nc"))["precipitation"]
    halves = contents(toy.run(link_on("one.nc", realizations=3)))["precipitation"]
    assert np.array_equal(halves[::2] + halves[1::2], np.repeat(one, 3, axis=1))
    assert not np.array_equal(halves[:, 0], halves[:, 1])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"then": [LINK, LINK]}, "has steps below an hour"),
        ({"then": [{"method": "toy"}]}, "cannot take the store before it"),
        ({"then": [{**LINK, "options": {"item_m": 1}}]}, "did you mean 'item_ms'"),
        ({"then": [link_on("other.nc")]}, "is the store of the link before it"),
        ({"then": [{**LINK, "realizations": 5}]}, "lacks member 4"),
        ({"realizations": 0}, "holds a fit and no members"),
        ({"then": [{**LINK, "output": "refused-1.nc"}, LINK]}, "give each its own output"),
    ],
)
def test_a_link_that_cannot_run_is_refused_before_any_does(toy, changes, cause):
    assert cause in toy.refuses({**CHAIN, **changes})
    assert [path.name for path in toy.folder.iterdir()] == ["run.yaml"]
    assert cause in toy("check", "run.yaml", "--output", "refused.nc", code=2).stderr


def test_check_covers_every_link_and_set_reaches_them(toy):
    name = toy.write({**CHAIN, "output": "study.nc"})
    checked = json.loads(toy("check", name, "--json", "--set", "then.1.realizations=2").stdout)
    assert [link["output"] for link in checked["links"]] == ["study-1.nc", "study.nc"]
    assert [link["realizations"] for link in checked["links"]] == [4, 2]
    assert checked["disk_bytes"] == sum(link["disk_bytes"] for link in checked["links"])


def test_a_changed_first_link_is_not_resumed_into_the_second(toy):
    toy.run(CHAIN, output="refused.nc")
    (toy.folder / "refused-1.nc").unlink()
    log = toy.refuses({**CHAIN, "options": {"steps": 21}}, "--resume")
    assert "refused.nc cannot be resumed" in log and "'rain: (an ensemble)' has changed" in log


def test_memory_does_not_grow_with_the_members_of_an_input(toy):
    def peak_kb(members):
        first = {**FIRST, "options": {"side": 100, "constant": True}, "realizations": members}
        toy.run(first, "--overwrite", output="first.nc")  # 5 MB a member
        command = toy.command("run", toy.write(link_on("first.nc")), "--overwrite", "--quiet")
        timed = ["time", "-f", "%M", *command, "--threads", "1"]
        done = subprocess.run(timed, cwd=toy.folder, capture_output=True, text=True, check=True)
        return int(done.stderr)

    assert peak_kb(32) < peak_kb(10) + 40e3 or "debug" in str(toy.program)  # the input: +107 MB
